# Your own problem, from an .npz file with the arrays transitions and costs.
_target_: sspreg.envs.arrays.read_arrays
path: ???
start: null  # a state; by default that of the file, or 0
goal: null  # a state or a list; by default that of the file, or an extra last column
action_first: null  # true for P[a, s, next]; false for P[s, a, next], which is usual
give_up_cost: null  # lets an episode end in any state, at this cost
ignore: null  # arrays that change nothing
discount: null  # by default that of the file
# The next keys say which array is which, if its name is unusual. start and goal can do so too.
transitions: null
costs: null
rewards: null
allowed: null  # an array of true and false that marks the actions that exist
