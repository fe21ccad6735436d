# eb_ssp, tuned.
defaults:
- eb_ssp
- _self_
range_term:
  practical: 0.13
