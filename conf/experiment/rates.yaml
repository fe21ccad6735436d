# @package _global_
# Regret up to 1e15 episodes, beside the least regret that each problem allows.
episodes: 1e15
seeds: 12
checkpoints: 100
problems:
  - env=lower_bound env.states=1 env.actions=10 env.epsilon=0.1
  - env=corridor
  - env=lottery
  - env=shortcut
hydra:
  sweeper:
    params:
      algo: "kl_ssp,kl_ssp_proven,ulcvi_reduction,ulcvi_unknown_b,ulcvi_eager,\
        bernstein_ssp,ucbvi_reduction,ucbvi_bernstein_reduction,euler_reduction,eb_ssp"
report:
  figure: rates
