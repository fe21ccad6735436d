# A binary tree, in which all of a route's noise is in its last step.
_target_: sspreg.envs.traps.tree
depth: 6
seed: 0  # selects one random instance
