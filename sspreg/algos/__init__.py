"""Learners. Each is one file here, with its `schema`, and one in conf/algo/."""
