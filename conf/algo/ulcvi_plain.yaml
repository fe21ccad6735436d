# The paper's Algorithms 1 to 3 as printed, in plain NumPy. It is for reading, and slow.
_target_: sspreg.algos.ulcvi_plain.PlainULCVI
constants: paper  # there is no other set
delta: {paper: 0.1}  # the chance with which the guarantee may fail
b_star: exact  # the B* that the learner is given: exact, or a number
t_star: exact  # the T* that the learner is given: exact, or a number
episodes: exact  # the K that the learner is given: exact, or a number
