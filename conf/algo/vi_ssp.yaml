# VI-SSP (Dann et al., 2023). It needs no prior knowledge of B*, T* or K.
_target_: sspreg.algos.vi_ssp.VISSP
constants: practical
delta: 0.1
known_costs: false
# The paper leaves these open, but for 2 c1^2 <= c2. The 6 is EB-SSP's, whose bonus has this form.
variance_term: {paper: 6, practical: 0.79}
range_term: {paper: 72, practical: 0.037}
_search_:
  variance_term: [0.1, 2]
  range_term: [0.01, 2]
