# A racetrack from a file.
_target_: sspreg.envs.racetrack.racetrack
path: ???
error_probability: null  # by default that of the file, or 0.1 for a plain track
give_up_cost: null  # lets an episode end in any state, at this cost
discount: null  # by default that of the file
