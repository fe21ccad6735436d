"""This project's practical learner. It has no proof."""

import math
from typing import Any

import numpy as np

from sspreg.algos.common import Model, beats, grown, moments, sparse_model, tie_ranks
from sspreg.algos.settings import EagerSettings
from sspreg.arrays import Floats, Ints
from sspreg.experience import Experience
from sspreg.jit import kernel
from sspreg.learner import Briefing, Plan, Planner, Situation

_SWEEPS = 1000


class EagerULCVI(Planner):
    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = EagerSettings(**settings)
        self.values = np.zeros(briefing.states + 1)

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, briefing = self.settings, self.briefing
        padded = experience.visits + c.skew
        state_visits = np.add.reduceat(experience.visits, briefing.first_pair[:-1])
        log = c.log_scale * np.log(
            c.log_offset + (np.repeat(state_visits, briefing.actions) + c.skew) / padded
        )
        rate = log / padded
        if briefing.costs is None:
            cost, cost_variance = experience.cost_sum / padded, experience.cost_variance
            reach = max(briefing.b_star, 1)
        else:
            cost, cost_variance = briefing.costs, np.zeros(briefing.pairs)
            reach = briefing.b_star
        floor = 0.1 * max(briefing.b_star, 1e-3) / briefing.t_star / math.sqrt(now.steps + 1)
        cost = np.maximum(cost, floor) - c.range_term * reach * rate
        model = sparse_model(briefing, experience, experience.count / padded[experience.pair])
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
