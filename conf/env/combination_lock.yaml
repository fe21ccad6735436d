# A combination lock: one wrong action leads back to the start.
_target_: sspreg.envs.benchmarks.combination_lock
states: 10
seed: 0  # selects one random instance
discount: 0.95  # each step ends the episode with the chance 1 − discount
