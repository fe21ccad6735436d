# The hard instances of the lower bounds: one slightly better action in each state.
_target_: sspreg.envs.synthetic.lower_bound
states: 4
actions: 4
b_star: 0.25
epsilon: null  # the proof's value for this number of episodes
epsilon_scale: null  # or else this multiple of the least gap that the episodes can show
seed: 0
