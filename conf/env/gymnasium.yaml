# A Gymnasium environment that has a transition table.
_target_: sspreg.envs.from_gym.from_gymnasium
id: ???  # such as Taxi-v4
kwargs: null  # the arguments of gymnasium.make
cost: reward  # a cost is a lost reward; or steps, so that every step costs 1
goal: null  # final states; by default those reached with the highest final reward
give_up_cost: null  # lets an episode end in any state, at this cost
discount: null  # such as 0.95, for a problem whose steps earn rewards
start: null  # states, or {state: weight}; by default the environment's own
