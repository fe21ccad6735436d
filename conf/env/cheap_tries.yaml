# The best action is very cheap, and must be repeated hundreds of times.
_target_: sspreg.envs.traps.cheap_tries
cost: 0.0028
chance: 0.004
