# @package _global_
# Regret when an adversary chooses where each episode starts.
episodes: 1e12
seeds: 8
checkpoints: 100
sweep:
  - algo=ulcvi_reduction,kl_ssp,uniform
  - algo.constants=paper episodes=1e15 seeds=4
problems:
  - env=grid starts=given,worst
  - env=lower_bound env.b_star=2 env.epsilon=0.1 starts=given,worst
report:
  figure: adversary
