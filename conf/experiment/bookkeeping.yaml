# @package _global_
# The numbers of the reduction's intervals and plans, beside the paper's bounds.
seeds: 10
checkpoints: 1
sweep:
  - env=grid,chain,random_mdp episodes=10,100,1e3,1e4,1e6,1e8,1e10,1e12,1e14
  - env=chain algo.constants=paper episodes=10,100,1e3,1e4,1e6,1e8,1e10,1e12,1e14 seeds=4
report:
  figure: bookkeeping
