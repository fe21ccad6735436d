# The recommended learner: optimism by KL confidence bounds. It is told nothing.
_target_: sspreg.algos.kl_ssp.KLSSP
constants: practical  # or proven
known_costs: false
bound: {proven: proven, practical: practical}
delta: 0.1  # of the proven bound
growth: {proven: 2, practical: 1.2}
log_scale: {proven: 0, practical: 0.9}
route_scale: {proven: 0, practical: 0.6}
stay_scale: {proven: 0, practical: 0.65}
range_term: {proven: 0, practical: 0.35}
log_offset: {proven: 0, practical: 4.5}
goal_offset: {proven: 0, practical: 8}
_search_:
  log_scale: [0.7, 1.1]
  route_scale: [0.3, 0.9]
  stay_scale: [0.5, 1]
  range_term: [0.1, 0.6]
  log_offset: [3, 5]
  goal_offset: [6, 9]
