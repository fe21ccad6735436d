# The paper's algorithm: ULCVI through the reduction to finite horizon.
defaults:
  - ulcvi
  - _self_
setting: ssp
t_star: exact
episodes: exact
horizon_factor: 8
terminal_factor: 8
bound_term: {paper: 0, practical: 0.017}  # of the bound, which here is 9B*
