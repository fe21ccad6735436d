# @package _global_
# The largest regret over epsilon, against K, S, A and B*.
defaults:
  - override /env: lower_bound

episodes: 1e8
seeds: 24
checkpoints: 1
sweep:
  - algo=ulcvi_reduction,uniform episodes=1e4,1e5,1e6,1e7,1e8,1e9,1e10
  - env.states=2,8,16,32
  - env.actions=2,8,16,32
  - env.b_star=0.01,0.03,0.1,0.5,2,5,12,30
  - algo.constants=paper algo.horizon_term=0 algo.bound_term=1 episodes=1e6,1e8,1e10
  - algo.constants=paper algo.horizon_term=0 algo.bound_term=1 env.actions=2,8,16,32
  - algo.constants=paper algo.horizon_term=0 algo.bound_term=1
    env.b_star=0.01,0.03,0.1,0.5,2,5,12,30
hydra:
  sweeper:
    params:
      env.epsilon: 0.5,0.2,0.1,0.05,0.02,0.01,5e-3,2e-3,1e-3,5e-4,2e-4,1e-4,5e-5,2e-5
report:
  figure: minimax
  job_plots: false
