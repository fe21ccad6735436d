# The default config of each learner in commit f7cdcb7.
bernstein_ssp: {constants: practical, delta: 0.1, known_costs: false, episodes: exact, ties: random, growth: 2.0,
  log_scale: 0.027, linear_term: 2.2, root_term: 4.0, floor_cap: 0.0012}
eb_ssp: {constants: practical, delta: 0.1, known_costs: false, b_star: exact, ties: random, log_scale: 0.042,
  variance_term: 4.0, range_term: 0.1, cost_term: 2.8284271247461903, skew_term: 1.3, cost_floor: 0.1}
euler: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 2.0,
  tolerance: 1.0e-09, log_scale: 0.12, cost_term: 2.3333333333333335, range_term: 0.00039, gap_term: 0.00014}
euler_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 2.0,
  tolerance: 1.0e-09, log_scale: 0.12, cost_term: 2.3333333333333335, range_term: 0.00039, gap_term: 0.00014,
  b_star: exact, t_star: exact, episodes: exact, horizon_factor: 8.0, terminal_factor: 8.0}
optimal: {}
psrl_ssp: {constants: practical, known_costs: false, prior: 0.077, cost_prior: 0.41, growth: 1.2}
q_learning: {epsilon: 0.003, rate_power: 0.46}
uc_ssp: {constants: practical, delta: 0.1, known_costs: false, ties: random, log_scale: 0.00012, perturbation: 0.32}
ucbvi: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 2.0,
  tolerance: 1.0e-09, log_scale: 3.3e-05, hoeffding_term: 7.0}
ucbvi_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 2.0,
  tolerance: 1.0e-09, log_scale: 3.3e-05, hoeffding_term: 7.0, b_star: exact, t_star: exact, episodes: exact,
  horizon_factor: 8.0, terminal_factor: 8.0}
ulcvi: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, b_star: exact,
  ties: random, growth: 2.0, tolerance: 1.0e-09, log_scale: 0.047, variance_term: 2.0, cost_term: 1.2,
  horizon_term: 0.0, bound_term: 0.153, gap_term: 0.0625}
ulcvi_eager: {constants: practical, known_costs: false, b_star: exact, t_star: exact, ties: random, log_scale: 0.45,
  log_offset: 12.0, cost_term: 1.9, skew: 0.063, growth: 1.2}
ulcvi_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, b_star: exact, ties: random,
  growth: 2.0, tolerance: 1.0e-09, log_scale: 0.047, variance_term: 2.0, cost_term: 1.2, horizon_term: 0.0,
  bound_term: 0.017, gap_term: 0.0625, t_star: exact, episodes: exact, horizon_factor: 8.0, terminal_factor: 8.0}
ulcvi_unknown_b: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, b_star: null, ties: random,
  growth: 2.0, tolerance: 1.0e-09, log_scale: 0.047, variance_term: 2.0, cost_term: 1.2, horizon_term: 0.0,
  bound_term: 0.017, gap_term: 0.0625, t_star: exact, episodes: exact, horizon_factor: 8.0, terminal_factor: 8.0,
  warmup_episodes: 9, estimate_factor: 0.77, bernstein_log_scale: 0.00056, bernstein_linear_term: 2.8,
  bernstein_root_term: 4.0, bernstein_floor_cap: 0.023}
uniform: {}
