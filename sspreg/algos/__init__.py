"""Learners. Each is one file here, with its `schema`, and one in conf/algo/."""

# The groups in which `sspreg list` shows them
FAMILIES = {
    "The paper's": "ulcvi_reduction ulcvi_unknown_b ulcvi ulcvi_plain",
    "Published baselines": "bernstein_ssp eb_ssp uc_ssp vi_ssp psrl_ssp q_learning ucbvi_reduction "
    "ucbvi_bernstein_reduction euler_reduction ucbvi ucbvi_bernstein euler",
    "Our own": "kl_ssp kl_ssp_proven ulcvi_eager",
    "Controls": "optimal uniform",
}
