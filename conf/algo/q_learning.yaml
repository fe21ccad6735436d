# Epsilon-greedy Q-learning.
_target_: sspreg.algos.q_learning.QLearning
epsilon: 0.0011
rate_power: 0.51
_search_:
  epsilon: [1e-3, 0.2]
  rate_power: [0.3, 1]
