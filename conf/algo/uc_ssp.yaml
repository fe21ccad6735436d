# UC-SSP (Tarbouriech et al., 2020).
_target_: sspreg.algos.uc_ssp.UCSSP
constants: practical
delta: 0.1
known_costs: false
ties: random
log_scale: {paper: 1, practical: 0}
ratio_scale: {paper: 0, practical: 0.0018}
perturbation: {paper: 1, practical: 0.41}
_search_:
  ratio_scale: [3e-4, 0.1]
  perturbation: [0.01, 1]
