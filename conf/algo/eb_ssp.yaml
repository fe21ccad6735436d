# EB-SSP (Tarbouriech et al., 2021).
_target_: sspreg.algos.eb_ssp.EBSSP
constants: practical
delta: 0.1
known_costs: false
b_star: exact
episodes: exact
ties: random
log_scale: {paper: 1, practical: 0}
ratio_scale: {paper: 0, practical: 0.16}
variance_term: {paper: 6, practical: 4.1}
range_term: {paper: 36, practical: 1.1}
cost_term: 2.8284271247461903
skew_term: {paper: 2.8284271247461903, practical: 0.15}
cost_floor: {paper: 0, practical: 0.1}
perturbation_power: {paper: 1.1, practical: null}
loop_floor: 1
_search_:
  ratio_scale: [0.05, 1]
  variance_term: [1.5, 6]
  range_term: [0.3, 36]
  skew_term: [0.01, 1]
