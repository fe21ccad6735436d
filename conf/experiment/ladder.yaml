# @package _global_
# From the paper's constants to the practical ones, one change at a time, with each step's audit.
episodes: 1e8
seeds: 8
checkpoints: 1
audit: true
algo:
  constants: paper
sweep:  # each line has the changes of the line above, and one more
  - label=printed
  - label=no_cubic_term algo.horizon_term=0 algo.bound_term=1
  - label=short_horizon algo.horizon_term=0 algo.bound_term=1 algo.horizon_factor=1.1
  - label=small_bound_term algo.horizon_term=0 algo.bound_term=0.055 algo.horizon_factor=1.1
  - label=small_cost_term algo.horizon_term=0 algo.bound_term=0.055 algo.horizon_factor=1.1
    algo.cost_term=0.38
  - label=ratio_logarithm algo.horizon_term=0 algo.bound_term=0.055 algo.horizon_factor=1.1
    algo.cost_term=0.38 algo.log_scale=0 algo.ratio_scale=1.1
  - label=no_upper_value algo.horizon_term=0 algo.bound_term=0.055 algo.horizon_factor=1.1
    algo.cost_term=0.38 algo.log_scale=0 algo.ratio_scale=1.1 algo.gap_term=0
  - label=practical algo.constants=practical
problems:
  - env=grid
  - env=random_mdp
  - env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1
report:
  figure: ladder
