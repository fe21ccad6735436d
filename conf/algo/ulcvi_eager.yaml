# This project's recommended practical learner. It has no proof.
_target_: sspreg.algos.eager.EagerULCVI
constants: practical  # there is no other set
known_costs: false
b_star: exact
t_star: exact
ties: random
log_scale: {practical: 0.45}
log_offset: {practical: 12}
cost_term: {practical: 1.9}
skew: {practical: 0.063}
growth: {practical: 1.2}
