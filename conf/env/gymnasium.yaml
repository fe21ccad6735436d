# A Gymnasium environment that has a transition table.
_target_: sspreg.envs.from_gym.from_gymnasium
id: ???
kwargs: null
cost: reward  # or steps
goal: null  # final states; by default those that a best-paid ending enters
give_up_cost: null  # lets an episode end in any state, at this cost
discount: null
