# The best action costs a little more, but is sometimes free.
_target_: sspreg.envs.traps.coupon
markup: 0.02
chance: 0.05
