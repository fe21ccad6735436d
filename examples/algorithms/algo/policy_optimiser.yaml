# A planner with a randomised policy.
_target_: policy_optimiser.PolicyOptimiser
rate: 1.0
