# A ring of states that costs nothing to walk, and never reaches the goal.
_target_: sspreg.envs.traps.free_loop
states: 2
