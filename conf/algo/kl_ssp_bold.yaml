# kl_ssp with a smaller bonus. It is better on grids, but can miss a rare good outcome.
_target_: sspreg.algos.kl_ssp_bold.BoldKLSSP
constants: practical  # there is no other set
known_costs: false  # true gives the learner the true mean costs
growth: {practical: 1.2}  # plan again when a visit count has grown by this factor
log_scale: {practical: 0.94}  # this and the next five are defined in docs/kl-ssp.md
route_scale: {practical: 0.34}
stay_scale: {practical: 0.9}
range_term: {practical: 0.1}
log_offset: {practical: 4.4}
goal_offset: {practical: 8.9}
_search_:  # the ranges that `sspreg tune` searches
  log_scale: [0.85, 1.1]  # with less, or with later offsets, a few seeds lose very much
  route_scale: [0.25, 0.6]
  stay_scale: [0.5, 0.9]
  range_term: [0.05, 0.25]
  log_offset: [3.5, 4.5]
  goal_offset: [7.5, 9]
