# Random transitions and costs.
_target_: sspreg.envs.synthetic.random_mdp
states: 8
actions: 2
seed: 0  # selects one random instance
costs: fixed  # or bernoulli, for costs that are drawn as 0 or 1
branching: all  # or the number of next states that an action can have
