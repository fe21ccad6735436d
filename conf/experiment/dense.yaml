# @package _global_
# The reduction against Bernstein-SSP as dense problems grow.
defaults:
  - override /env: random_mdp

seeds: 4
checkpoints: 1
sweep:
  - algo=ulcvi_reduction,bernstein_ssp episodes=1e4,1e7 env.states=4,8,16,32,64 env.seed=0,1,2,3
report:
  figure: dense
  job_plots: false
