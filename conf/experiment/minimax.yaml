# @package _global_
# How the worst-case regret grows with K, S, A and B*.
defaults:
  - override /env: lower_bound

env:
  states: 2
  actions: 8
episodes: 1e7
seeds: 48
checkpoints: 1
sweep:
  - algo=uniform episodes=1e4,1e6,1e8,1e10 env.epsilon=0.5 seeds=4
  - env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e5,1e6,1e7,1e8,1e10
  - env.epsilon_scale=1.3,2,3,5 env.states=4,8,16
  - env.epsilon_scale=1.3,2,3,5 env.actions=16,32,64,128,256
  - env.epsilon_scale=1.3,2,3,5 env.b_star=0.01,0.03,0.1,4,10,30,100
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 episodes=1e4,1e5,1e7,1e10 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.states=4,8,16 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.actions=16,32,64 seeds=16
  - algo=kl_ssp env.epsilon_scale=1.3,2,3,5 env.b_star=0.01,0.03,0.1,4,10,30,100 seeds=16
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 episodes=1e4,1e5,1e7,1e10 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.states=4,8,16 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.actions=16,32,64 seeds=8
  - algo=kl_ssp_proven env.epsilon_scale=3,5,8 env.b_star=0.01,0.03,0.1,4,10,30,100 seeds=8
report:
  figure: minimax
  job_plots: false
