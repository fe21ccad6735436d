# @package _global_
# ULCVI and UCBVI as the horizon grows a hundredfold.
defaults:
  - override /algo: ulcvi

episodes: 1e6
horizon: 20
seeds: 20
checkpoints: 1
sweep:
  - env=grid
  - env=lower_bound env.b_star=4 env.epsilon=0.1
  - env=lower_bound env.b_star=4 env.epsilon=0.1 algo.constants=paper episodes=1e15 seeds=4
hydra:
  sweeper:
    params:
      algo: ulcvi,ucbvi
      horizon: 20,60,200,600,2000
report:
  figure: horizon
  job_plots: false
