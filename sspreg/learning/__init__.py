"""The contract between learners and engines: what a learner is told, sees and hands back."""
