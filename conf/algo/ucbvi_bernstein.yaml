# UCBVI with the Bernstein bonus (Azar et al., 2017) on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ucbvi_bernstein.UCBVIBernstein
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
ratio_scale: {paper: 0, practical: 0.2}
variance_term: 8
range_term: {paper: 14, practical: 0.19}
correction_term: {paper: 8, practical: 0}
error_term: 100
_search_:
  ratio_scale: [0.125, 0.5]
  range_term: [0.02, 1]
  growth: [1.1, 1.4]
