# Control: a uniformly random action at every step.
_target_: sspreg.algos.controls.Uniform
