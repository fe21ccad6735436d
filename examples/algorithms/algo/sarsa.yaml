# Expected Sarsa, step by step.
_target_: sarsa.ExpectedSarsa
epsilon: 0.05
