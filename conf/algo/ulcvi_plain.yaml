# The paper's Algorithms 1 to 3 as printed, in plain NumPy. It is for reading, and slow.
_target_: sspreg.algos.ulcvi_plain.PlainULCVI
constants: paper  # there is no other set
delta: {paper: 0.1}
b_star: exact
t_star: exact
episodes: exact
