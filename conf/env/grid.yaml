# A slippery grid: an open rectangle, or a map from a file.
_target_: sspreg.envs.grid.grid
rows: 3
cols: 4
success: 0.85  # the chance that a move goes where it was meant to
cost: 1  # of a step
map: null  # a text file to read the grid from, instead of rows and cols
cell_costs: null  # the cost for each letter of the map, as in {M: 4}
start: null  # a cell such as r1c1, or a list
goal: null  # the same
moves: 4  # or 8
give_up_cost: null  # lets an episode end in any state, at this cost
