# kl_ssp with KL confidence bounds, which are proven to keep it optimistic.
defaults:
  - kl_ssp
  - _self_
constants: proven
_search_: null
