# A planning problem in PPDDL.
_target_: sspreg.envs.ppddl.read_ppddl
path: ???  # the problem's file
domain: null  # by default in the same file, or else domain.pddl beside it
give_up_cost: null  # lets an episode end in any state, at this cost
discount: null  # for a problem whose steps earn rewards
