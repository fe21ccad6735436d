# UC-SSP (Tarbouriech et al., 2020).
_target_: sspreg.algos.uc_ssp.UCSSP
constants: practical
delta: 0.1
known_costs: false
ties: random
log_scale: {paper: 1, practical: 0.00012}
perturbation: {paper: 1, practical: 0.32}
