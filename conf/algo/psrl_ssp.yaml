# Posterior sampling (Jafarnia-Jahromi et al., 2023).
_target_: sspreg.algos.psrl_ssp.PSRLSSP
constants: practical
known_costs: false
prior: {paper: 0.1, practical: 0.071}
cost_prior: {paper: 1, practical: 0.19}
sparse_costs: true
growth: {paper: 2, practical: 1.4}
_search_:
  prior: [0.01, 1]
  cost_prior: [0.1, 2]
  growth: [1.1, 2]
