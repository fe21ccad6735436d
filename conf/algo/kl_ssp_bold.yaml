# kl_ssp with a bolder bound: better on grids, but a rare good outcome can fool it.
_target_: sspreg.algos.kl_ssp_bold.BoldKLSSP
constants: practical  # there is no other set
known_costs: false
growth: {practical: 1.2}
log_scale: {practical: 0.94}
route_scale: {practical: 0.34}
stay_scale: {practical: 0.9}
range_term: {practical: 0.1}
log_offset: {practical: 4.4}
goal_offset: {practical: 8.9}
_search_:
  log_scale: [0.85, 1.1]  # near 1, and an early offset: bolder ones leave a heavy tail
  route_scale: [0.25, 0.6]
  stay_scale: [0.5, 0.9]
  range_term: [0.05, 0.25]
  log_offset: [3.5, 4.5]
  goal_offset: [7.5, 9]
