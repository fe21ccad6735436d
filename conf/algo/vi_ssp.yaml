# VI-SSP (Dann et al., 2023). It needs no prior knowledge of B*, T* or K.
_target_: sspreg.algos.vi_ssp.VISSP
constants: practical  # or paper; it selects one value of each {paper: …, practical: …} below
delta: 0.1  # the chance with which the guarantee may fail
known_costs: false  # true gives the learner the true mean costs
# The paper asks only that 2 c1^2 <= c2. The 6 is taken from EB-SSP, whose bonus has this form.
variance_term: {paper: 6, practical: 0.79}  # c1
range_term: {paper: 72, practical: 0.037}  # c2
_search_:  # the ranges that `sspreg tune` searches
  variance_term: [0.1, 2]
  range_term: [0.01, 2]
