# An optimistic planner.
_target_: optimist.Optimist
bonus: 1.0
