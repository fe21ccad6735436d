# @package _global_
# The price of an unknown B*, and of a wrong B* or T*.
seeds: 40
checkpoints: 1
sweep:
  - algo=ulcvi_reduction,ulcvi_unknown_b
  - b_star_factor=0.1,0.3,3,10
  - t_star_factor=0.1,0.3,3,10
problems:
  - env=grid
  - env=random_mdp
  - env=cheap_tries
report:
  figure: knowledge
figures:
  wrong_b_star: {x: told.b_star_factor, line: algo.name, where: {told.t_star_factor: [1, null]}}
  wrong_t_star: {x: told.t_star_factor, where: {told.b_star_factor: 1}}
