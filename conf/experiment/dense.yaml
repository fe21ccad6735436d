# @package _global_
# The worst-case regret of the reduction and of Bernstein-SSP, as dense problems grow.
defaults:
  - override /env: lower_bound

env:
  b_star: 4
  spread: true
episodes: 1e10
seeds: 24
checkpoints: 1
sweep:
  - algo=bernstein_ssp algo.constants=paper env.epsilon_scale=40,60,90,135,200,300
  - algo.constants=paper algo.horizon_term=0 algo.bound_term=1 env.epsilon_scale=10,15,22
  - algo=bernstein_ssp episodes=1e7 env.epsilon_scale=3,5,8,13,20
  - episodes=1e7 env.epsilon_scale=1.5,2.5,4
hydra:
  sweeper:
    params:
      env.states: 2,4,8,16,32
report:
  figure: dense
figures:
  regret: &against_states
    title: lower bound, B*=4, spread
    x: env.states
    over: {env.epsilon_scale: max}
    relative_to: theory.minimax_rate
  ratio:
    <<: *against_states
    relative_to: ulcvi_reduction
    fit: power
    guide: 0.5
