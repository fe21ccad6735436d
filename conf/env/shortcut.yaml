# A rare loss: a shortcut that now and then ends in a long detour.
_target_: sspreg.envs.traps.shortcut
road: 3
chance: 0.05
detour: 60
