# UCBVI with the Bernstein bonus (Azar et al., 2017) on a finite-horizon problem; needs horizon=H.
_target_: sspreg.algos.ucbvi_bernstein.UCBVIBernstein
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
ratio_scale: {paper: 0, practical: 0.2}  # multiplies ln(1 + steps/(pairs · visits))
variance_term: 8  # this and the next three are the factors of the bonus
range_term: {paper: 14, practical: 0.19}
correction_term: {paper: 8, practical: 0}
error_term: 100
_search_:  # the ranges that `sspreg tune` searches
  ratio_scale: [0.125, 0.5]
  range_term: [0.02, 1]
  growth: [1.1, 1.4]
