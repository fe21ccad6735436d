# Your own problem, from a CSV, TSV or xlsx file of transitions.
_target_: sspreg.envs.table.read_table
path: ???
start: null  # a name, a list of names or {name: weight}; by default the first state
goal: goal  # a name or a list of names
sheet: null  # of a workbook that holds several tables
