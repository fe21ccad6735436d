# Four rooms with narrow doors, and slippery moves.
_target_: sspreg.envs.benchmarks.rooms
size: 7  # with the outer walls
slip: 0.1
