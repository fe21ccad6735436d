"""Bernstein-SSP (Rosenberg, Cohen, Mansour and Kaplan, 2020).

The confidence set and the cost floor are as Tarbouriech et al. restate them. The rest is not
checked against the paper itself.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.parts.bonuses import Scales, burn_in_caveat, loop_floor, pair_logarithm, scales
from sspreg.algos.parts.models import optimal_policy, sparse_model
from sspreg.algos.parts.plans import grown, tie_ranks
from sspreg.algos.parts.settings import Confidence, Growth
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner, Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import NO_FLOATS, Floats, Ints
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.schema import NonNegative, Probability


@dataclass(frozen=True, kw_only=True)
class BernsteinSettings(Confidence):
    linear_term: NonNegative
    root_term: NonNegative
    floor_cap: Probability
    growth: Growth
    loop_floor: Probability = 1.0


class _Terms(NamedTuple):
    """The constants, in a form that compiled code can take."""

    size: float  # SA
    delta: float
    linear_term: float
    root_term: float
    floor: float  # under every cost
    loop_floor: float


class BernsteinSSP(Planner):
    """Plays the optimal policy of the most optimistic model, until a count doubles."""

    schema = BernsteinSettings
    traits = Traits(guaranteed_in=("ssp",))
    revision = 2

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        c = self.settings = BernsteinSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        size = briefing.states * briefing.most_actions
        floor = min(briefing.states * size / briefing.episodes, c.floor_cap)
        terms = size, c.delta, c.linear_term, c.root_term, floor, c.loop_floor
        self._terms = _Terms(*map(float, terms))

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, known = self.settings, self.briefing.costs
        probability, cost = np.empty(len(experience.count)), np.empty(len(experience.visits))
        seen = experience.visits, experience.cost_sum, experience.first, experience.count
        terms = self._terms, scales(c, experience), now.episodes
        _lower_estimates(*seen, NO_FLOATS if known is None else known, *terms, probability, cost)
        model = sparse_model(self.briefing, experience, probability)
        policy = optimal_policy(model, cost, tie_ranks(c.ties, experience, self.rng), self.values)
        return Plan(policy, visit_limits=grown(experience.visits, c.growth))

    def caveat(self, steps: float) -> str | None:
        c = self.settings
        visits = c.linear_term * c.log_scale * math.log(self._terms.size / c.delta)
        return burn_in_caveat(visits, self.briefing, steps)


@kernel
def _lower_estimates(
    visits: Ints,
    cost_sum: Floats,
    first: Ints,
    count: Ints,
    known_costs: Floats,
    c: _Terms,
    scales: Scales,
    episodes: int,
    probability: Floats,
    cost: Floats,
) -> None:
    """Fill the optimistic model. What is taken from each next state goes to the goal."""
    for pair in range(len(visits)):
        n = float(max(visits[pair], 1))
        width = pair_logarithm(scales, math.log(c.size * n / c.delta), visits[pair]) / n
        for entry in range(first[pair], first[pair + 1]):
            probability[entry] = _lowered(c, count[entry] / n, width)
        mean = cost_sum[pair] / n
        lowest = known_costs[pair] if len(known_costs) else _lowered(c, mean, width)
        in_loop = loop_floor(c.loop_floor, c.floor, mean, visits[pair], episodes)
        cost[pair] = max(lowest, c.floor, in_loop)


@helper
def _lowered(c: _Terms, mean: float, width: float) -> float:
    """max(p − 28α − 4√(pα), 0), where α = ln(SAn/δ)/n is `width`."""
    return max(mean - c.linear_term * width - c.root_term * math.sqrt(mean * width), 0.0)
