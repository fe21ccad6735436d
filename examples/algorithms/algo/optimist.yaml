# An optimistic planner.
_target_: optimist.Optimist
bonus: 1.0
_search_:
  bonus: [0.1, 10]
