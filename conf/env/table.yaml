# Your own problem, from a CSV, TSV or xlsx file of transitions.
_target_: sspreg.envs.table.read_table
path: ???
start: null  # a name, a list of names or {name: weight}; by default the first state
goal: goal  # a name or a list of names
sheet: null  # of a workbook that holds several tables
encoding: null  # such as cp932; by default UTF-8, or else a guess
give_up_cost: null  # lets an episode end in any state, at this cost
ignore: null  # columns to pass over, although their names say that they matter
