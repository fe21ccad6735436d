"""Checks of a learner, for which it is played on problems whose true model is known."""
