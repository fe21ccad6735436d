"""This project's practical learner. It has no proof.

It keeps ULCVI's variance-aware bonus, and differs in three ways. It plans a stationary policy, and
plans again at once when a count has grown by a small factor, so it never pushes at a wall for the
rest of an interval. Its estimates are skewed towards the goal, as EB-SSP's are, so a few unlucky
tries cannot make the goal look unreachable. And its logarithm compares an action's visits with
those of its state, so the action being played has almost no bonus, and bonuses do not pile up
along a long route.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.models import Model, moments, sparse_model
from sspreg.algos.parts.plans import beats, grown, tie_ranks
from sspreg.algos.parts.settings import Growth, Ties
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import kernel
from sspreg.support.schema import NonNegative, Positive

_SWEEPS = 1000  # values are carried from plan to plan, so what is left is done by the next


@dataclass(frozen=True, kw_only=True)
class EagerSettings:
    log_scale: NonNegative
    log_offset: NonNegative
    cost_term: NonNegative
    skew: Positive
    growth: Growth
    ties: Ties


class EagerULCVI(Planner):
    schema = EagerSettings

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = EagerSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        self._typical_cost = max(briefing.b_star, 1e-3) / briefing.t_star

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        """With m = visits + skew and ℓ = ln((the state's visits + skew)/m):

        Q = c̃ · exp(−cost_term · L/m) + P̃J − √(2 (Var(C) + Var(J)) L/m)

        L = max(log_scale · ℓ, ℓ − log_offset) is bold while an action has been neglected a little,
        and grows at the full rate after that. c̃ and P̃ divide the observed sums by m, as if `skew`
        more tries had ended for free. P̃ then shrinks by exp(−max(ℓ − log_offset, 0)/m), which
        stands for an outcome never seen, so that no action is given up for good.
        """
        c, briefing = self.settings, self.briefing
        padded = experience.visits + c.skew
        state_visits = np.add.reduceat(experience.visits, briefing.first_pair[:-1])
        log = np.log((state_visits.repeat(briefing.actions) + c.skew) / padded)
        rate = np.maximum(c.log_scale * log, log - c.log_offset) / padded
        cost, cost_variance = briefing.costs, np.zeros(briefing.pairs)
        if cost is None:
            cost, cost_variance = experience.cost_sum / padded, experience.cost_variance
        # A floor that fades with time makes a free loop worse than leaving it.
        floor = 0.1 * self._typical_cost / math.sqrt(now.steps + 1)
        cost = np.maximum(cost * np.exp(-c.cost_term * rate), floor)
        weight = np.exp(np.minimum(c.log_offset - log, 0) / padded) / padded
        model = sparse_model(briefing, experience, experience.count * weight[experience.pair])
        rank = tie_ranks(c.ties, experience, self.rng)
        pairs = model[0][:-1].copy()
        _iterate(model, cost, cost_variance, 2 * rate, rank, 1e-2 * floor, self.values, pairs)
        return Plan(pairs - model[0][:-1], visit_limits=grown(experience.visits, c.growth))


@kernel
def _iterate(
    model: Model,
    cost: Floats,
    cost_variance: Floats,
    rate: Floats,
    rank: Floats,
    tolerance: float,
    values: Floats,
    pairs: Ints,
) -> None:
    first_pair, states = model[0], len(pairs)
    for sweep in range(_SWEEPS):
        change = 0.0
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            best = math.inf
            for pair in range(first_pair[state], first_pair[state + 1]):
                mean, variance = moments(model, values, pair)
                value = cost[pair] + mean - math.sqrt(rate[pair] * (variance + cost_variance[pair]))
                if beats(value, rank[pair], best, rank[pairs[state]]):
                    best, pairs[state] = value, pair
            change = max(change, abs(max(best, 0.0) - values[state]))
            values[state] = max(best, 0.0)
        if change <= tolerance:
            return
