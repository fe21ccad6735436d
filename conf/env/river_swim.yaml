# RiverSwim: a small sure reward downstream, and a large one far upstream.
_target_: sspreg.envs.benchmarks.river_swim
states: 6
discount: 0.95  # each step ends the episode with the chance 1 − discount
