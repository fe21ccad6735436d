# ULCVI on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ulcvi.ULCVI
setting: finite_horizon
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
b_star: exact  # the B* that the learner is given: exact, or a number
ties: random  # among equally good actions: random, first, last or least_visited
growth: {paper: 2, practical: 1.4}  # plan again when a visit count has grown by this factor
tolerance: 1e-9  # backward induction stops once no value moves by more
repair_from: null  # pairs × H from which plans are repaired, not remade
repair_gap: 0  # steps between two whole repairs, for each pair
log_scale: {paper: 1, practical: 0}  # multiplies the paper's logarithm
ratio_scale: {paper: 0, practical: 1.1}  # multiplies ln(1 + steps/(pairs · visits))
variance_term: 2  # the 2 under the square roots of both bonuses
cost_term: {paper: 5, practical: 0.38}  # the factor of L/n in the bonus for costs
horizon_term: {paper: 62, practical: 0}  # the factor of H³SL/(Bn), where B bounds the values
bound_term: {paper: 0, practical: 0.495}  # the factor of BL/n, which stands in for that term
gap_term: {paper: 0.0625, practical: 0}  # the factor of the upper value minus the lower
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [1, 1.5]
  cost_term: [0.3, 2]
  bound_term: [0.45, 1.1]
  growth: [1.1, 1.4]
