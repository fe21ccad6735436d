# A finite-horizon learner, through the reduction unless horizon=H is given.
_target_: hoeffding.Hoeffding
