# A ring of states that is free to walk, and never arrives.
_target_: sspreg.envs.traps.free_loop
states: 2
