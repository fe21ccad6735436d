# Many very cheap steps, in a loop that can be left.
_target_: sspreg.envs.traps.cheap_tries
cost: 0.0028
chance: 0.004
