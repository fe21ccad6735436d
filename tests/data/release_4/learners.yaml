# The default config of each learner in commit b7a7595.
bernstein_ssp: {constants: practical, delta: 0.1, known_costs: false, episodes: exact, ties: random, growth: 1.2,
  log_scale: 0.0, ratio_scale: 0.026, linear_term: 2.8, root_term: 4.0, floor_cap: 0.032, loop_floor: 1.0}
eb_ssp: {constants: practical, delta: 0.1, known_costs: false, b_star: exact, episodes: exact, ties: random,
  log_scale: 0.0, ratio_scale: 0.16, variance_term: 4.1, range_term: 1.1, cost_term: 2.8284271247461903,
  skew_term: 0.15, cost_floor: 0.1, perturbation_power: null, loop_floor: 1.0}
euler: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 1.3,
  tolerance: 1.0e-09, repair_from: null, repair_gap: 0.0, log_scale: 0.0, ratio_scale: 1.2, cost_term: 1.1,
  range_term: 0.0027, gap_term: 0.0}
euler_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 1.3,
  tolerance: 1.0e-09, repair_from: 1000000.0, repair_gap: 0.2, log_scale: 0.0, ratio_scale: 1.2, cost_term: 1.1,
  range_term: 0.0027, gap_term: 0.0, b_star: exact, t_star: exact, episodes: exact, horizon_factor: 1.1,
  terminal_factor: 8.0}
kl_ssp: {constants: practical, known_costs: false, bound: practical, delta: 0.1, growth: 1.2, patience: 6.8,
  route_share: 1.5, caution: 5.6, log_scale: null, route_scale: null, stay_scale: null, range_term: null,
  log_offset: null, goal_offset: null}
kl_ssp_bold: {constants: practical, known_costs: false, growth: 1.2, log_scale: 0.94, route_scale: 0.34,
  stay_scale: 0.9, range_term: 0.1, log_offset: 4.4, goal_offset: 8.9}
kl_ssp_proven: {constants: proven, known_costs: false, bound: proven, delta: 0.1, growth: 2.0, patience: 0.0,
  route_share: 1.0, caution: 0.0, log_scale: null, route_scale: null, stay_scale: null, range_term: null,
  log_offset: null, goal_offset: null}
optimal: {}
psrl_ssp: {constants: practical, known_costs: false, prior: 0.071, cost_prior: 0.19, sparse_costs: true,
  growth: 1.4}
q_learning: {epsilon: 0.0011, rate_power: 0.51}
uc_ssp: {constants: practical, delta: 0.1, known_costs: false, ties: random, log_scale: 0.0, ratio_scale: 0.0018,
  perturbation: 0.41}
ucbvi: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 1.3,
  tolerance: 1.0e-09, repair_from: null, repair_gap: 0.0, log_scale: 0.0, ratio_scale: 0.0011, hoeffding_term: 7.0}
ucbvi_bernstein: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, ties: random,
  growth: 1.3, tolerance: 1.0e-09, repair_from: null, repair_gap: 0.0, log_scale: 0.0, ratio_scale: 0.2,
  variance_term: 8.0, range_term: 0.19, correction_term: 0.0, error_term: 100.0}
ucbvi_bernstein_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, ties: random,
  growth: 1.3, tolerance: 1.0e-09, repair_from: 1000000.0, repair_gap: 0.2, log_scale: 0.0, ratio_scale: 0.2,
  variance_term: 8.0, range_term: 0.19, correction_term: 0.0, error_term: 100.0, b_star: exact, t_star: exact,
  episodes: exact, horizon_factor: 1.1, terminal_factor: 8.0}
ucbvi_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, ties: random, growth: 1.3,
  tolerance: 1.0e-09, repair_from: 1000000.0, repair_gap: 0.2, log_scale: 0.0, ratio_scale: 0.0011, hoeffding_term: 7.0,
  b_star: exact, t_star: exact, episodes: exact, horizon_factor: 1.0, terminal_factor: 8.0}
ulcvi: {setting: finite_horizon, constants: practical, delta: 0.1, known_costs: false, b_star: exact,
  ties: random, growth: 1.4, tolerance: 1.0e-09, repair_from: null, repair_gap: 0.0, log_scale: 0.0, ratio_scale: 1.1,
  variance_term: 2.0, cost_term: 0.38, horizon_term: 0.0, bound_term: 0.495, gap_term: 0.0}
ulcvi_eager: {constants: practical, known_costs: false, b_star: exact, t_star: exact, ties: random, log_scale: 0.45,
  log_offset: 12.0, cost_term: 1.9, skew: 0.063, growth: 1.2}
ulcvi_plain: {constants: paper, delta: 0.1, b_star: exact, t_star: exact, episodes: exact}
ulcvi_reduction: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, b_star: exact, ties: random,
  growth: 1.4, tolerance: 1.0e-09, repair_from: 1000000.0, repair_gap: 0.2, log_scale: 0.0, ratio_scale: 1.1,
  variance_term: 2.0, cost_term: 0.38, horizon_term: 0.0, bound_term: 0.055, gap_term: 0.0, t_star: exact,
  episodes: exact, horizon_factor: 1.1, terminal_factor: 8.0}
ulcvi_unknown_b: {setting: ssp, constants: practical, delta: 0.1, known_costs: false, b_star: null, ties: random,
  growth: 1.2, tolerance: 1.0e-09, repair_from: 1000000.0, repair_gap: 0.2, log_scale: 0.0, ratio_scale: 1.1,
  variance_term: 2.0, cost_term: 0.38, horizon_term: 0.0, bound_term: 0.055, gap_term: 0.0, t_star: exact,
  episodes: exact, horizon_factor: 1.1, terminal_factor: 8.0, warmup_episodes: 9, estimate_factor: 1.2,
  bernstein_log_scale: 0.00069, bernstein_linear_term: 2.1, bernstein_root_term: 4.0, bernstein_floor_cap: 0.0029,
  bernstein_loop_floor: 1.0}
uniform: {}
vi_ssp: {constants: practical, delta: 0.1, known_costs: false, variance_term: 0.79, range_term: 0.037}
