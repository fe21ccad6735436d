# A racetrack from a file.
_target_: sspreg.envs.racetrack.racetrack
path: ???
