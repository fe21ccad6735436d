# @package _global_
# The paper's own constants out to 1e15 episodes, beside the practical ones and kl_ssp.
episodes: 1e15
seeds: 6
checkpoints: 200
sweep:
  - env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1
  - env=random_mdp,grid
  - env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1
    algo=kl_ssp algo.constants=proven,practical
  - env=random_mdp,grid algo=kl_ssp algo.constants=proven,practical
  - env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1
    algo=ulcvi_unknown_b algo.constants=paper
  - env=random_mdp,grid algo=ulcvi_unknown_b algo.constants=paper
hydra:
  sweeper:
    params:
      algo.constants: paper,practical
report:
  figure: paper_constants
