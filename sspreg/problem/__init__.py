"""The true model and its exact solution. No learner may import this."""
