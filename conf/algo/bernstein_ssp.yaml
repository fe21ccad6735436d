# Bernstein-SSP (Rosenberg et al., 2020).
_target_: sspreg.algos.bernstein_ssp.BernsteinSSP
constants: practical
delta: 0.1
known_costs: false
episodes: exact
ties: random
growth: {paper: 2, practical: 1.2}
log_scale: {paper: 1, practical: 0}
ratio_scale: {paper: 0, practical: 0.026}
linear_term: {paper: 28, practical: 2.8}
root_term: 4
floor_cap: {paper: 1, practical: 0.032}
loop_floor: 1
_search_:
  ratio_scale: [0.02, 0.5]
  linear_term: [1, 28]
  floor_cap: [1e-3, 0.1]
  growth: [1.1, 1.4]
