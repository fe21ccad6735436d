"""Algorithms 1 to 4 of *Minimax Regret for Stochastic Shortest Path*, as they are printed.

These files are for reading beside the paper. They are plain NumPy, take no shortcut, and share no
code with the fast learners, which the tests hold to them. A comment "line 7" names a line of the
printed algorithm. A comment "Correction" marks a departure from it; docs/algorithms.md lists them.

States are 0 to S − 1, and the goal is the state S. `actions[s]` is the number of actions of s.
"""
