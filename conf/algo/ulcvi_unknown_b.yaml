# The paper's algorithm for an unknown B*, which it estimates with Bernstein-SSP.
defaults:
  - ulcvi_reduction
  - _self_
_target_: sspreg.algos.unknown_b.UnknownB
b_star: null  # the learner is not given B*
growth: {paper: 2, practical: 1.2}  # plan again when a visit count has grown by this factor
horizon_factor: {paper: 8, practical: 1.1}  # H = horizon_factor · T* · ln 8K
warmup_episodes: {paper: printed, practical: 9}  # episodes until a state is known
estimate_factor: {paper: 10, practical: 1.2}  # times their mean cost bounds the state's value
bernstein_log_scale: {paper: 1, practical: 0.00069}  # these five are Bernstein-SSP's
bernstein_linear_term: {paper: 28, practical: 2.1}
bernstein_root_term: 4
bernstein_floor_cap: {paper: 1, practical: 0.0029}
bernstein_loop_floor: 1
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: null  # these three stay as they were tuned for ULCVI
  cost_term: null
  bound_term: null
  warmup_episodes: [1, 50]
  estimate_factor: [1, 10]  # with less, the estimate is no bound, and a seed can keep a bad action
  bernstein_log_scale: [3e-4, 0.03]
  bernstein_linear_term: [1, 28]
  bernstein_floor_cap: [1e-3, 0.1]
