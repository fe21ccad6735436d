# EB-SSP (Tarbouriech et al., 2021).
_target_: sspreg.algos.eb_ssp.EBSSP
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
b_star: exact  # the B* that the learner is given: exact, or a number
episodes: exact  # the K that the learner is given: exact, or a number
ties: random  # among equally good actions: random, first, last or least_visited
log_scale: {paper: 1, practical: 0}  # multiplies the paper's logarithm
ratio_scale: {paper: 0, practical: 0.16}  # multiplies ln(1 + steps/(pairs · visits))
variance_term: {paper: 6, practical: 4.1}  # this and the next three are the bonus's factors
range_term: {paper: 36, practical: 1.1}
cost_term: 2.8284271247461903
skew_term: {paper: 2.8284271247461903, practical: 0.15}
cost_floor: {paper: 0, practical: 0.1}  # costs are raised to this over √k in episode k
perturbation_power: {paper: 1.1, practical: null}  # costs are raised to K^(−this)
loop_floor: 1  # scales the cost put on a loop of free steps; 0 turns that off
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [0.05, 1]
  variance_term: [1.5, 6]
  range_term: [0.3, 36]
  skew_term: [0.01, 1]
