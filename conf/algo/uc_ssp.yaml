# UC-SSP (Tarbouriech et al., 2020).
_target_: sspreg.algos.uc_ssp.UCSSP
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
ties: random  # among equally good actions: random, first, last or least_visited
log_scale: {paper: 1, practical: 0}  # multiplies the paper's logarithm
ratio_scale: {paper: 0, practical: 0.0018}  # multiplies ln(1 + steps/(pairs · visits))
perturbation: {paper: 1, practical: 0.41}  # if a step is free, this · k^(−1/3) is added to costs
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [3e-4, 0.1]
  perturbation: [0.01, 1]
