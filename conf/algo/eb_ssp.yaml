# EB-SSP (Tarbouriech et al., 2021).
_target_: sspreg.algos.eb_ssp.EBSSP
constants: practical
delta: 0.1
known_costs: false
b_star: exact
ties: random
log_scale: {paper: 1, practical: 0.002}
variance_term: 6
range_term: {paper: 36, practical: 10}
cost_term: 2.8284271247461903
skew_term: {paper: 2.8284271247461903, practical: 0.1}
cost_floor: {paper: 0, practical: 0.1}
