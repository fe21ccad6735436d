# @package _global_
# The comparison in the PSRL-SSP paper, repeated with each rule for breaking ties.
seeds: 50
checkpoints: 20
algo:
  known_costs: true
sweep:
  - algo=ulcvi_reduction,bernstein_ssp,eb_ssp algo.constants=paper
    algo.ties=random,first,last,least_visited
  - algo=ulcvi_reduction,bernstein_ssp,eb_ssp
  - algo=uc_ssp algo.constants=paper algo.ties=random,first,last,least_visited seeds=10
  - algo=uc_ssp seeds=10
  - algo=psrl_ssp algo.constants=paper,practical
report:
  figure: published
