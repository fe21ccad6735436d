"""Bernstein-SSP (Rosenberg, Cohen, Mansour and Kaplan, 2020).

The confidence set and the cost floor are as Tarbouriech et al. restate them. The rest is not
checked against the paper itself.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.bonuses import burn_in_caveat, logarithm
from sspreg.algos.parts.doubling import grown
from sspreg.algos.parts.floors import loop_floors
from sspreg.algos.parts.models import sparse_model
from sspreg.algos.parts.settings import Confidence, Growth
from sspreg.algos.parts.stationary import optimal_policy
from sspreg.algos.parts.ties import tie_ranks
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.numerics.arrays import Floats
from sspreg.schema import NonNegative, Probability


@dataclass(frozen=True, kw_only=True)
class BernsteinSettings(Confidence):
    linear_term: NonNegative
    root_term: NonNegative
    floor_cap: Probability
    growth: Growth
    loop_floor: Probability = 1.0


class BernsteinSSP(Planner):
    """Plays the optimal policy of the most optimistic model, until a count doubles."""

    schema = BernsteinSettings
    revision = 2

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = BernsteinSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        self._size = briefing.states * briefing.most_actions
        self._floor = min(briefing.states * self._size / briefing.episodes, self.settings.floor_cap)

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, visits = self.settings, experience.visits_or_one
        width = logarithm(c, np.log(self._size * visits / c.delta), experience) / visits
        # What is taken from each next state goes to the goal.
        probability = self._lowered(experience.probability, width[experience.pair])
        cost = self.briefing.costs
        if cost is None:
            cost = self._lowered(experience.mean_cost, width)
        model = sparse_model(self.briefing, experience, probability)
        rank = tie_ranks(c.ties, experience, self.rng)
        floor = np.maximum(
            loop_floors(c.loop_floor, self._floor, experience, now.episodes), self._floor
        )
        policy = optimal_policy(model, np.maximum(cost, floor), rank, self.values)
        return Plan(policy, visit_limits=grown(experience.visits, c.growth))

    def _lowered(self, mean: Floats, width: Floats) -> Floats:
        """max(p − 28α − 4√(pα), 0), where α = ln(SAn/δ)/n is `width`."""
        c = self.settings
        return np.maximum(mean - c.linear_term * width - c.root_term * np.sqrt(mean * width), 0)

    def caveat(self, steps: float) -> str | None:
        c = self.settings
        visits = c.linear_term * c.log_scale * math.log(self._size / c.delta)
        return burn_in_caveat(visits, self.briefing, steps)
