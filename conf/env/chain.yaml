# A corridor in which the cheap action leads away from the goal.
_target_: sspreg.envs.synthetic.chain
states: 6
