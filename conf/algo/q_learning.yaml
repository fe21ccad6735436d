# Epsilon-greedy Q-learning.
_target_: sspreg.algos.q_learning.QLearning
epsilon: 0.0011  # the chance of a random action
rate_power: 0.51  # the step size is visits^(−rate_power)
_search_:  # the ranges that `sspreg tune` searches
  epsilon: [1e-3, 0.2]
  rate_power: [0.3, 1]
