# ULCVI on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ulcvi.ULCVI
setting: finite_horizon
constants: practical
delta: 0.1
known_costs: false
b_star: exact
ties: random
growth: {paper: 2, practical: 1.4}
tolerance: 1e-9
repair_from: null
repair_gap: 0
log_scale: {paper: 1, practical: 0}
ratio_scale: {paper: 0, practical: 1.1}
variance_term: 2
cost_term: {paper: 5, practical: 0.38}
horizon_term: {paper: 62, practical: 0}
bound_term: {paper: 0, practical: 0.495}
gap_term: {paper: 0.0625, practical: 0}
_search_:
  ratio_scale: [1, 1.5]
  cost_term: [0.3, 2]
  bound_term: [0.45, 1.1]
  growth: [1.1, 1.4]
