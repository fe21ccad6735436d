# @package _global_
# The reduction against Bernstein-SSP as dense problems grow.
defaults:
  - override /env: random_mdp

seeds: 1
checkpoints: 1
sweep:
  - episodes=1e7 algo=ulcvi_reduction,bernstein_ssp
  - episodes=1e10 algo=bernstein_ssp algo.constants=paper
  - episodes=1e10 algo.constants=paper algo.horizon_term=0 algo.bound_term=1
hydra:
  sweeper:
    params:
      env.states: 2,4,8,16,32
      env.seed: range(16)
report:
  figure: dense
figures:
  regret: &against_states
    title: random MDPs with dense transitions
    x: env.states
    over: {env.seed: mean}
    fit: power
  ratio:
    <<: *against_states
    relative_to: ulcvi_reduction
    guide: 0.5
