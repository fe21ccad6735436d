# A combination lock: one wrong action leads back to the start.
_target_: sspreg.envs.benchmarks.combination_lock
states: 10
seed: 0
discount: 0.95
