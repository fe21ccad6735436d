# A slippery grid: an open rectangle, or a map from a file.
_target_: sspreg.envs.grid.grid
rows: 3
cols: 4
success: 0.85
cost: 1
map: null
cell_costs: null
