# Bernstein-SSP (Rosenberg et al., 2020).
_target_: sspreg.algos.bernstein_ssp.BernsteinSSP
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
episodes: exact  # the K that the learner is given: exact, or a number
ties: random  # among equally good actions: random, first, last or least_visited
growth: {paper: 2, practical: 1.2}  # plan again when a visit count has grown by this factor
log_scale: {paper: 1, practical: 0}  # multiplies the paper's logarithm
ratio_scale: {paper: 0, practical: 0.026}  # multiplies ln(1 + steps/(pairs · visits))
linear_term: {paper: 28, practical: 2.8}  # the factor of α in the confidence radius
root_term: 4  # the factor of √(Pα) in it
floor_cap: {paper: 1, practical: 0.032}  # costs are raised to S²A/K, but to at most this
loop_floor: 1  # scales the cost put on a loop of free steps; 0 turns that off
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [0.02, 0.5]
  linear_term: [1, 28]
  floor_cap: [1e-3, 0.1]
  growth: [1.1, 1.4]
