# EULER through the reduction to finite horizon.
defaults:
  - euler
  - _self_
setting: ssp
b_star: exact
t_star: exact
episodes: exact
horizon_factor: 8
terminal_factor: 8
repair_from: {paper: null, practical: 1e6}
_search_:
  ratio_scale: [0.5, 2]
  cost_term: [0.3, 3]
  range_term: [2e-4, 0.03]
