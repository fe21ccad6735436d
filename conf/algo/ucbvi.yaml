# UCBVI (Azar et al., 2017) on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ucbvi.UCBVI
setting: finite_horizon
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
ties: random  # among equally good actions: random, first, last or least_visited
growth: {paper: 2, practical: 1.3}  # plan again when a visit count has grown by this factor
tolerance: 1e-9  # backward induction stops once no value moves by more
repair_from: null  # pairs × H from which plans are repaired, not remade
repair_gap: 0  # steps between two whole repairs, for each pair
log_scale: {paper: 1, practical: 0}  # multiplies the paper's logarithm
ratio_scale: {paper: 0, practical: 0.0011}  # multiplies ln(1 + steps/(pairs · visits))
hoeffding_term: 7  # the factor of the bonus
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [5e-5, 0.01]
  growth: [1.1, 1.4]
