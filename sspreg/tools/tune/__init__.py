"""The search for constants that `sspreg tune` runs, with the same budget for every learner."""
