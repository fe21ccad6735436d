"""Learners. Their settings' types are in `settings`, and their values in conf/algo/."""
