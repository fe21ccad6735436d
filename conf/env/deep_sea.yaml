# DeepSea: only going right at every step, at a small cost, wins the treasure.
_target_: sspreg.envs.benchmarks.deep_sea
size: 10
seed: 0  # selects one random instance
