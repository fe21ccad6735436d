# A rare win: the best action seldom reaches the goal.
_target_: sspreg.envs.traps.lottery
road: 41
chance: 0.03
