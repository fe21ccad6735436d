# Your own problem, from an .npz file with the arrays transitions and costs.
_target_: sspreg.envs.arrays.read_arrays
path: ???
start: null  # a state; by default that of the file, or 0
goal: null  # a state or a list; by default that of the file, or an extra last column
action_first: false  # P[a, s, next] in the place of P[s, a, next]
give_up_cost: null  # lets an episode end in any state, at this cost
ignore: null  # arrays to pass over, although their names say that they matter
discount: null  # by default that of the file
# These name the arrays, where their names do not say. So may start and goal.
transitions: null
costs: null
rewards: null
allowed: null  # an array of true and false that marks the actions that exist
