# A PRISM, JANI, DRN or explicit model, read by Storm. Needs the extra `storm`.
_target_: sspreg.envs.storm.read_storm
path: ???
property: null  # the name of a property, which gives the goal and the reward
properties: null  # their file; by default a JANI file's own, or a .props file beside the model
goal: null  # a label or an expression
reward: null  # the name of a reward model; by default a step costs 1
constants: null  # values for the model's open constants, as in {N: 3}
give_up_cost: null  # lets an episode end in any state, at this cost
