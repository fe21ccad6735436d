# @package _global_
# The learners ranked on fifteen problems of different kinds. Add your own with also=NAME.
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
  - env=grid
  - env=grid env.rows=6 env.cols=6 env.success=0.7
  - env=chain env.states=9
  - env=random_mdp env.seed=2
  - env=random_mdp env.states=16 env.seed=3
  - env=random_mdp env.states=20 env.actions=3 env.branching=3 env.costs=bernoulli
  - env=lower_bound env.b_star=0.1 env.epsilon=0.05
  - env=lower_bound env.b_star=30 env.epsilon=0.1
  - env=lottery
  - env=shortcut
  - env=corridor
  - env=coupon  # this and the next two were written to show faults of kl_ssp
  - env=cheap_tries
  - env=tree
  # No long run: some baselines spend billions of steps in the loop, which cannot be leapt.
  - env=free_loop episodes=1e4 checkpoints=40 if_leaps=false
report:
  figure: suite
