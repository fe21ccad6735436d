# @package _global_
# The paper's own constants out to 1e15 episodes, beside the practical ones.
episodes: 1e15
seeds: 6
checkpoints: 200
sweep:
  - env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1
  - env=random_mdp,grid
hydra:
  sweeper:
    params:
      algo.constants: paper,practical
report:
  figure: paper_constants
  job_plots: false
