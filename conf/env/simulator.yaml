# Any Gymnasium environment with finitely many observations. It needs no transition table.
_target_: sspreg.envs.simulator.simulator
id: ???
kwargs: null  # the arguments of gymnasium.make
options: null  # what is given to every reset
max_states: null  # a bound on the observations that can occur; by default their space's size
reward_range: [-1, 0]  # the least and the greatest reward of one step
discount: null  # needed if a step that does not end the episode can have a positive reward
optimal_cost: null  # of an episode, after rewards have become costs; the run then reports regret
masks: true  # play only the actions that the environment's action masks allow
