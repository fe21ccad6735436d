# @package _global_
# The minimax rate in K on an SSP whose episodes have ten steps on average.
defaults:
  - override /env: lower_bound

env:
  states: 2
  actions: 8
  b_star: 10
seeds: 32
checkpoints: 1
sweep:
  - algo=uniform episodes=1e4,1e6,1e8,1e10 env.epsilon=0.5 seeds=4
  - env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e6,1e8,1e10
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e6,1e8,1e10 seeds=16
report:
  figure: many_steps
figures:
  episodes:
    title: the lower-bound problem
    x: episodes
    xlabel: episodes K
    over: {env.epsilon_scale: max}
    panel: env.name  # as the control plays another ε
    fit: power
    guide: 0.5
