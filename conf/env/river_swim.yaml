# RiverSwim: a small sure reward downstream, and a large one far upstream.
_target_: sspreg.envs.benchmarks.river_swim
states: 6
discount: 0.95
