# @package _global_
# The learners ranked on problems that others chose, and on which nothing was tuned.
seeds: 20
checkpoints: 40
sweep:
  - episodes=1e4
  - episodes=1e9 checkpoints=1 if_leaps=true
hydra:
  sweeper:
    params:
      algo: "kl_ssp,kl_ssp_proven,ulcvi_reduction,ulcvi_unknown_b,ulcvi_eager,\
        bernstein_ssp,ucbvi_bernstein_reduction,eb_ssp,vi_ssp,psrl_ssp,q_learning"
problems:
  - env=deep_sea
  - env=river_swim
  - env=six_arms
  - env=combination_lock
  - env=rooms
report:
  figure: benchmarks
