# SixArms: the arm that pays off least often leads to the richest room.
_target_: sspreg.envs.benchmarks.six_arms
discount: 0.95  # each step ends the episode with the chance 1 − discount
