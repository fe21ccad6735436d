# Posterior sampling (Jafarnia-Jahromi et al., 2023).
_target_: sspreg.algos.psrl_ssp.PSRLSSP
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
known_costs: false  # true gives the learner the true mean costs
prior: {paper: 0.1, practical: 0.071}  # the Dirichlet prior's weight on each next state
cost_prior: {paper: 1, practical: 0.19}  # the weight of the prior on unknown costs
sparse_costs: true  # the prior expects one cost in S steps
growth: {paper: 2, practical: 1.4}  # plan again when a visit count has grown by this factor
_search_:  # the ranges that `sspreg tune` searches
  prior: [0.01, 1]
  cost_prior: [0.1, 2]
  growth: [1.1, 2]
