# The recommended learner: optimism by KL confidence bounds. It is told nothing.
_target_: sspreg.algos.kl_ssp.KLSSP
constants: practical  # or proven
known_costs: false
bound: {proven: proven, practical: practical}
delta: 0.1  # of the proven bound
growth: {proven: 2, practical: 1.2}
log_scale: {proven: 0, practical: 0.94}
route_scale: {proven: 0, practical: 0.34}
stay_scale: {proven: 0, practical: 0.9}
range_term: {proven: 0, practical: 0.1}
log_offset: {proven: 0, practical: 4.4}
goal_offset: {proven: 0, practical: 8.9}
_search_:
  log_scale: [0.85, 1.1]  # near 1, and an early offset: bolder ones leave a heavy tail
  route_scale: [0.25, 0.6]
  stay_scale: [0.5, 0.9]
  range_term: [0.05, 0.25]
  log_offset: [3.5, 4.5]
  goal_offset: [7.5, 9]
