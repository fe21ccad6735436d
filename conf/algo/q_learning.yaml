# Epsilon-greedy Q-learning.
_target_: sspreg.algos.q_learning.QLearning
epsilon: 0.003
rate_power: 0.46
_search_:
  epsilon: [1e-3, 0.2]
  rate_power: [0.3, 1]
