# Random transitions and costs.
_target_: sspreg.envs.synthetic.random_mdp
states: 8
actions: 2
seed: 0
costs: fixed  # or bernoulli
branching: all  # next states of an action
