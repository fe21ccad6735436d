# The paper's algorithm for an unknown B*, which it estimates with Bernstein-SSP.
defaults:
  - ulcvi_reduction
  - _self_
_target_: sspreg.algos.unknown_b.UnknownB
b_star: null
growth: {paper: 2, practical: 1.2}
horizon_factor: {paper: 8, practical: 1.1}
warmup_episodes: {paper: printed, practical: 9}
estimate_factor: {paper: 10, practical: 1.2}
bernstein_log_scale: {paper: 1, practical: 0.00069}
bernstein_linear_term: {paper: 28, practical: 2.1}
bernstein_root_term: 4
bernstein_floor_cap: {paper: 1, practical: 0.0029}
bernstein_loop_floor: 1
_search_:
  ratio_scale: null  # these three are ULCVI's
  cost_term: null
  bound_term: null
  warmup_episodes: [1, 50]
  estimate_factor: [1, 10]  # with less, the estimate is no bound, and a seed can stick
  bernstein_log_scale: [3e-4, 0.03]
  bernstein_linear_term: [1, 28]
  bernstein_floor_cap: [1e-3, 0.1]
