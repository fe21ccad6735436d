# The paper's algorithm, by default with tuned constants and no guarantee.
defaults:
  - ulcvi
  - _self_
setting: ssp
t_star: exact  # the T* that the learner is given: exact, or a number
episodes: exact  # the K that the learner is given: exact, or a number
horizon_factor: {paper: 8, practical: 1.1}  # H = horizon_factor · T* · ln 8K
terminal_factor: 8  # an interval that misses the goal is charged this many times B*
repair_from: {paper: null, practical: 1e6}  # pairs × H from which plans are repaired, not remade
repair_gap: {paper: 0, practical: 0.2}  # steps between two whole repairs, for each pair
bound_term: {paper: 0, practical: 0.055}  # the factor of BL/n, where B is now 9B*
_search_:  # the ranges that `sspreg tune` searches
  bound_term: [0.05, 0.12]  # about B*/2 to B*: with less, a few seeds keep a bad action
  horizon_factor: null  # all reductions play with the same, and only `make tune` gives it a range
