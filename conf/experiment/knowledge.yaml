# @package _global_
# The price of an unknown B*, and of a wrong B* or T*.
seeds: 40
checkpoints: 1
sweep:  # the values are 0.1, 0.3, 3 and 10 times the truth
  - env=grid algo=ulcvi_reduction,ulcvi_unknown_b
  - env=grid algo.b_star=0.6036,1.811,18.11,60.36
  - env=grid algo.t_star=0.6036,1.811,18.11,60.36
  - env=random_mdp algo=ulcvi_reduction,ulcvi_unknown_b
  - env=random_mdp algo.b_star=0.1815,0.5444,5.444,18.15
  - env=random_mdp algo.t_star=0.9132,2.74,27.4,91.32
report:
  figure: knowledge
  job_plots: false
