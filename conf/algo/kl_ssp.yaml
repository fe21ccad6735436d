# The recommended learner. Its tuned bonus has no guarantee, and needs no B*, T* or K.
_target_: sspreg.algos.kl_ssp.KLSSP
constants: practical  # or proven
known_costs: false
bound: {proven: proven, practical: practical}
delta: 0.1  # of the proven bound
growth: {proven: 2, practical: 1.2}
patience: {proven: 0, practical: 6.8}
route_share: {proven: 1, practical: 1.5}
caution: {proven: 0, practical: 5.6}
# A number for any of these selects kl_ssp_bold, whose keys they are.
log_scale: {proven: null, practical: null}
route_scale: {proven: null, practical: null}
stay_scale: {proven: null, practical: null}
range_term: {proven: null, practical: null}
log_offset: {proven: null, practical: null}
goal_offset: {proven: null, practical: null}
_search_:  # bolder values than these win short runs, and lose to `sspreg stress`
  patience: [5.5, 7]
  route_share: [1.2, 1.5]
  caution: [5.0, 7]
