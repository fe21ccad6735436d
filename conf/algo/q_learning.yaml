# Epsilon-greedy Q-learning.
_target_: sspreg.algos.q_learning.QLearning
epsilon: 0.05
rate_power: 0.6
