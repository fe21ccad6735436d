# Good on grids and chains. It has no proof, and some seeds keep a bad action.
_target_: sspreg.algos.eager.EagerULCVI
constants: practical  # there is no other set
known_costs: false  # true gives the learner the true mean costs
b_star: exact  # the B* that the learner is given: exact, or a number
t_star: exact  # the T* that the learner is given: exact, or a number
ties: random  # among equally good actions: random, first, last or least_visited
log_scale: {practical: 0.45}  # this and the next three are defined in docs/algorithms.md
log_offset: {practical: 12}
cost_term: {practical: 1.9}
skew: {practical: 0.063}
growth: {practical: 1.2}  # plan again when a visit count has grown by this factor
_search_:  # the ranges that `sspreg tune` searches
  log_scale: [0.2, 1]
  log_offset: [4, 12]
  cost_term: [0.3, 3]
  skew: [0.03, 1]
