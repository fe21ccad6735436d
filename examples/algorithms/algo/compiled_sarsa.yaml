# Expected Sarsa, compiled.
_target_: compiled_sarsa.CompiledSarsa
epsilon: 0.05
