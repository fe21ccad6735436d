# A price that is a little higher, and now and then waived.
_target_: sspreg.envs.traps.coupon
markup: 0.02
chance: 0.05
