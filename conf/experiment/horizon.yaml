# @package _global_
# ULCVI and UCBVI as the horizon grows a hundredfold.
defaults:
  - override /algo: ulcvi

episodes: 1e6
horizon: 20
seeds: 20
checkpoints: 1
sweep:
  - env=grid algo=ulcvi,ucbvi
  - env=lower_bound env.b_star=4 env.epsilon=0.1 episodes=1e15 seeds=6
    algo=ulcvi,ucbvi algo.constants=paper
  - env=lower_bound env.b_star=4 env.epsilon=0.1 episodes=1e15 seeds=6
    algo.constants=paper algo.horizon_term=0 algo.bound_term=1
hydra:
  sweeper:
    params:
      horizon: 20,60,200,600,2000
report:
  figure: horizon
figures:
  horizon: {x: horizon, fit: power}
