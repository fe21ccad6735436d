# @package _global_
# Every algorithm on six problems.
seeds: 20
sweep:
  - env=grid,chain
  - env=random_mdp env.seed=0,1,2
  - env=lower_bound env.epsilon=0.1
hydra:
  sweeper:
    params:
      algo: "kl_ssp,kl_ssp_proven,ulcvi_reduction,ulcvi_unknown_b,ulcvi_eager,\
        bernstein_ssp,ucbvi_reduction,ucbvi_bernstein_reduction,euler_reduction,eb_ssp,vi_ssp,\
        uc_ssp,psrl_ssp,q_learning,uniform,optimal"
report:
  figure: algorithms
figures:
  regret: {}
