"""Whether a learner plans seldom enough to reach a billion episodes."""

from dataclasses import replace

import numpy as np

from sspreg.engine.simulate import simulate
from sspreg.envs.synthetic import lower_bound
from sspreg.experiment.runner.setup import Setup
from sspreg.learning.learners import Agent
from sspreg.problem.solver import solve


def leaps(setup: Setup) -> bool:
    """Count its plans on a small bandit, and see that they grow like ln K rather than like K."""
    if issubclass(setup.kind, Agent):
        return setup.makes_plans
    problem = lower_bound(states=1, actions=2, epsilon=0.2)
    probe = replace(setup, problem=problem, solution=solve(problem), finite=None)

    def plans(episodes: int) -> int:
        learner = probe.learner(np.random.default_rng(0))
        return simulate(problem, probe.solution, learner, [episodes], 0).plans

    try:
        return plans(1000) < 500 and plans(160_000) <= 1.5 * plans(40_000) + 20
    except Exception:
        return False  # its short runs fail too, and say why
