"""Engines play plans on the true model. Nothing in here is shown to a learner."""
