# For each learner and "learner.engines" revision: a hash of what it does. Never edit an entry.
bernstein_ssp: {'2.1': e141b88191cd}
eb_ssp: {'2.1': 6dcaeb4a94c1}
euler_reduction: {'2.1': fbfc3d811169}
kl_ssp: {'1.1': 2dfcebd66a9d, '2.1': 9189196f3eb7}
kl_ssp_bold: {'1.1': 2dfcebd66a9d}
kl_ssp_proven: {'1.1': 7c2a4828adef, '2.1': 0ca5f54db55f}
optimal: {'1.1': cfb7a3395899, '2.1': cfb7a3395899}
psrl_ssp: {'1.1': 57523afceae2}
q_learning: {'1.1': 730501e559f9}
uc_ssp: {'1.1': 9bf342068d2a, '2.1': 3d0881efffdf}
ucbvi_bernstein_reduction: {'2.1': 3968cbb43e95}
ucbvi_reduction: {'2.1': fd86ef7b1b81}
ulcvi_eager: {'1.1': 36af88aab55e}
ulcvi_plain: {'1.1': 89a796827b52}
ulcvi_reduction: {'2.1': 6ba5e66ee80d}
ulcvi_unknown_b: {'2.1': 3f4182c3f0c5, '3.1': 7c328df3d724, '4.1': 7c328df3d724}
uniform: {'1.1': 6ff0e7dd8075}
vi_ssp: {'1.1': 64009db74378}
