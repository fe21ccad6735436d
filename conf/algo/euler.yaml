# EULER (Zanette and Brunskill, 2019) on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.euler.EULER
setting: finite_horizon
constants: practical
delta: 0.1
known_costs: false
ties: random
growth: {paper: 2, practical: 1.3}
tolerance: 1e-9
repair_from: null
repair_gap: 0
log_scale: {paper: 1, practical: 0}
ratio_scale: {paper: 0, practical: 1.2}
cost_term: {paper: 2.3333333333333335, practical: 1.1}
range_term: {paper: 1, practical: 0.0027}
gap_term: {paper: 1, practical: 0}
_search_:
  ratio_scale: [0.5, 2]
  cost_term: [0.3, 3]
  range_term: [2e-4, 0.03]
  growth: [1.1, 1.4]
