# kl_ssp, tuned.
defaults:
- kl_ssp
- _self_
log_scale:
  practical: 0.96
route_scale:
  practical: 0.28
stay_scale:
  practical: 0.73
range_term:
  practical: 0.13
log_offset:
  practical: 4.1
goal_offset:
  practical: 7.9
