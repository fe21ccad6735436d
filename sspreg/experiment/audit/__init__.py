"""Holding the plans of a run against the true model and the paper's lemmas: see docs/audit.md."""
