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
