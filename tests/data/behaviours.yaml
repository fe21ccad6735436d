# For each learner and "learner.engines" revision: a hash of what it does.
bernstein_ssp: {'2.1': 61766fea4d85}
eb_ssp: {'2.1': 6dcaeb4a94c1}
euler_reduction: {'2.1': 924a7ea64bc5}
kl_ssp: {'3.1': af9eeb6167c6}
kl_ssp_proven: {'2.1': 0ca5f54db55f}
optimal: {'2.1': cfb7a3395899}
psrl_ssp: {'1.1': 567559de1e1d}
q_learning: {'1.1': 730501e559f9}
uc_ssp: {'2.1': 3d0881efffdf}
ucbvi_bernstein_reduction: {'2.1': 3968cbb43e95}
ucbvi_reduction: {'2.1': ee29551a4bcc}
ulcvi_eager: {'1.1': 36af88aab55e}
ulcvi_plain: {'1.1': 89a796827b52}
ulcvi_reduction: {'2.1': 6311236c679f}
ulcvi_unknown_b: {'4.1': 15000255695d}
uniform: {'1.1': 6ff0e7dd8075}
vi_ssp: {'1.1': 64009db74378}
