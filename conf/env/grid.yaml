# A slippery grid: an open rectangle, or a map from a file.
_target_: sspreg.envs.grid.grid
rows: 3
cols: 4
success: 0.85
cost: 1
map: null
cell_costs: null
start: null  # a cell such as r1c1, or a list
goal: null
moves: 4  # or 8
give_up_cost: null  # lets an episode end in any state, at this cost
