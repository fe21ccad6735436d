# The hard instances of the lower bounds: one slightly better action in each state.
_target_: sspreg.envs.synthetic.lower_bound
states: 4
actions: 4
b_star: 0.25
epsilon: null  # the better action's advantage; by default the proof's value for this K
epsilon_scale: null  # or set epsilon to this multiple of √(min(B*, 1)·SA/K)
spread: false  # true sends a step that does not end the episode to any state, and not back
seed: 0  # selects one random instance
