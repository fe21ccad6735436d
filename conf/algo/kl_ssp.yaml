# The learner for low regret. It has no guarantee, and needs no prior knowledge.
_target_: sspreg.algos.kl_ssp.KLSSP
constants: practical  # or proven; it selects one value of each {proven: …, practical: …} below
known_costs: false  # true gives the learner the true mean costs
bound: {proven: proven, practical: practical}  # the formula of the optimistic values
delta: 0.1  # the chance with which the proven bound may fail
growth: {proven: 2, practical: 1.2}  # plan again when a visit count has grown by this factor
patience: {proven: 0, practical: 8.9}  # larger means fewer tries of actions that look bad
caution: {proven: 0, practical: 5.6}  # larger means more tries of everything
_search_:  # the ranges for `sspreg tune`; bolder values do worse under `sspreg stress`
  patience: [6, 9]
  caution: [5.0, 7]
