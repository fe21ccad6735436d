# UCBVI (Azar et al., 2017) on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ucbvi.UCBVI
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
ratio_scale: {paper: 0, practical: 0.0011}
hoeffding_term: 7
_search_:
  ratio_scale: [5e-5, 0.01]
  growth: [1.1, 1.4]
