"""Two controls that learn nothing: the worst that is reasonable, and the best that is possible."""

import numpy as np

from sspreg.arrays import Ints
from sspreg.experience import Experience
from sspreg.learner import Briefing, Plan, Planner, Situation


class Uniform(Planner):
    """A uniformly random action at every step."""

    def plan(self, experience: Experience, now: Situation) -> Plan:
        return Plan(policy=None)


class Optimal(Planner):
    """Plays the solver's policy. It is the only algorithm that is given anything of the model."""

    def __init__(self, briefing: Briefing, rng: np.random.Generator, policy: Ints) -> None:
        super().__init__(briefing, rng)
        self.policy = policy

    def plan(self, experience: Experience, now: Situation) -> Plan:
        return Plan(self.policy)
