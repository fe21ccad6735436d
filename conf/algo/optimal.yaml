# Control: the solver's optimal policy.
_target_: sspreg.algos.controls.Optimal
