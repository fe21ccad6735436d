# The best route is deep, and looks bad at first.
_target_: sspreg.envs.traps.corridor
depth: 8
seed: 0  # selects one random instance
