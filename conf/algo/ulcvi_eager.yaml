# A bold practical learner for grids and chains. It has no proof, and some seeds stick.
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
_search_:
  log_scale: [0.2, 1]
  log_offset: [4, 12]
  cost_term: [0.3, 3]
  skew: [0.03, 1]
