# The paper's algorithm for an unknown B*, which it estimates with Bernstein-SSP.
defaults:
  - ulcvi_reduction
  - _self_
_target_: sspreg.algos.unknown_b.UnknownB
b_star: null
warmup_episodes: {paper: printed, practical: 9}
estimate_factor: {paper: 10, practical: 0.77}
bernstein_log_scale: {paper: 1, practical: 0.00056}
bernstein_linear_term: {paper: 28, practical: 2.8}
bernstein_root_term: 4
bernstein_floor_cap: {paper: 1, practical: 0.023}
