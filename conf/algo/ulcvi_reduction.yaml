# The paper's algorithm, by default with tuned constants and no guarantee.
defaults:
  - ulcvi
  - _self_
setting: ssp
t_star: exact
episodes: exact
horizon_factor: {paper: 8, practical: 1.1}
terminal_factor: 8
repair_from: {paper: null, practical: 1e6}
repair_gap: {paper: 0, practical: 0.2}
bound_term: {paper: 0, practical: 0.055}  # of the bound, which here is 9B*
_search_:
  bound_term: [0.05, 0.12]  # about B*/2 to B*: with less, a seed in some hundreds sticks
  horizon_factor: [1.0, 1.4]  # below 1, a discounted problem's episodes outlast the horizon
