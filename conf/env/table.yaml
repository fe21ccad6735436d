# Your own problem, from a CSV, TSV or xlsx file of transitions, logged steps or edges.
_target_: sspreg.envs.table.read_table
path: ???
start: null  # a name, a list of names or {name: weight}; by default the first state
goal: goal  # a name or a list of names
sheet: null  # of a workbook that holds several tables
encoding: null  # such as cp1252 or utf-16; by default UTF-8
give_up_cost: null  # lets an episode end in any state, at this cost
ignore: null  # columns that change nothing
discount: null  # by default that of a column discount
undirected: false  # in a list of edges, whether each goes both ways
cost: null  # the column of the costs, if it has another name
log_ends: false  # true ends an episode in each state that has no row of its own
