"""Two controls that learn nothing: the worst that is reasonable, and the best that is possible."""

from dataclasses import dataclass

import numpy as np

from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner, Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Ints


@dataclass(frozen=True, kw_only=True)
class NoSettings:
    pass


class Uniform(Planner):
    """A uniformly random action at every step."""

    schema = NoSettings
    traits = Traits(role="control")
    unit_free = True

    def plan(self, experience: Experience, now: Situation) -> Plan:
        return Plan(policy=None)


class Optimal(Planner):
    """Plays the solver's policy. It is the only algorithm that is given anything of the model."""

    schema = NoSettings
    traits = Traits(role="optimum")
    revision = 2
    unit_free = True

    def __init__(self, briefing: Briefing, rng: np.random.Generator, policy: Ints) -> None:
        super().__init__(briefing, rng)
        self.policy = policy

    def plan(self, experience: Experience, now: Situation) -> Plan:
        return Plan(self.policy)
