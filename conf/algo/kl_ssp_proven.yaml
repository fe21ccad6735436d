# kl_ssp with its proven bound, under a name that a sweep can list.
defaults:
  - kl_ssp
  - _self_
constants: proven
_search_: null
