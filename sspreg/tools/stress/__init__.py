"""The search for a learner's worst case that `sspreg stress` runs. See docs/stress.md."""
