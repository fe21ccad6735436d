"""Learning with no true model: in the user's own loop, or on a simulator."""
