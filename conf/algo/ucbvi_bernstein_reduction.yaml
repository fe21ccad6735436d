# UCBVI with the Bernstein bonus, through the reduction to finite horizon.
defaults:
  - ucbvi_bernstein
  - _self_
setting: ssp
b_star: exact  # the B* that the learner is given: exact, or a number
t_star: exact  # the T* that the learner is given: exact, or a number
episodes: exact  # the K that the learner is given: exact, or a number
horizon_factor: {paper: 8, practical: 1.1}  # H = horizon_factor · T* · ln 8K
terminal_factor: 8  # an interval that misses the goal is charged this many times B*
repair_from: {paper: null, practical: 1e6}  # pairs × H from which plans are repaired, not remade
repair_gap: {paper: 0, practical: 0.2}  # steps between two whole repairs, for each pair
