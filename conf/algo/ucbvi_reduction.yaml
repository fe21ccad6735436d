# UCBVI through the reduction to finite horizon.
defaults:
  - ucbvi
  - _self_
setting: ssp
b_star: exact
t_star: exact
episodes: exact
horizon_factor: {paper: 8, practical: 1.0}
terminal_factor: 8
repair_from: {paper: null, practical: 1e6}
repair_gap: {paper: 0, practical: 0.2}
_search_:
  horizon_factor: [1.0, 1.4]  # below 1, a discounted problem's episodes outlast the horizon
