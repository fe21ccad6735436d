"""UC-SSP (Tarbouriech, Garcelon, Valko, Pirotta and Lazaric, 2020, Algorithms 1 and 2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.bonuses import burn_in_caveat, logarithm
from sspreg.algos.parts.models import Model, moments, sparse_model
from sspreg.algos.parts.plans import beats, tie_ranks
from sspreg.algos.parts.settings import Confidence
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner, Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.schema import Positive

_SWEEPS = 100_000


@dataclass(frozen=True, kw_only=True)
class UCSettings(Confidence):
    perturbation: Positive
    as_printed: bool = False  # which `constants: paper` sets: it chooses the bound on unknown costs


class UCSSP(Planner):
    """One attempt to reach the goal cheaply, then attempts to reach it quickly until one works."""

    schema = UCSettings
    traits = Traits(guaranteed_in=("ssp",))

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = UCSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        self._episode = 0  # k, of the last attempt
        self._retries = 0  # G: the attempts of the second phase, over all episodes

    @classmethod
    def revision_for(cls, algo: Mapping[str, Any], has_free_steps: bool) -> int:
        estimates_costs = not algo.get("known_costs")
        return 2 if algo.get("constants") == "paper" and estimates_costs else 1

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, briefing, visits = self.settings, self.briefing, experience.visits_or_one
        rate = logarithm(c, np.log(2 * briefing.most_actions / c.delta * visits), experience)
        rate /= visits
        if first_attempt := now.episodes + 1 > self._episode:
            self._episode = attempts = now.episodes + 1
            cost = self._costs(experience, rate)
        else:
            self._retries = attempts = self._retries + 1
            cost = np.ones(briefing.pairs)
        radius = np.sqrt(8 * briefing.states * rate)  # of the L1 ball around each estimate
        model = sparse_model(briefing, experience, experience.probability)
        optimistic = sparse_model(briefing, experience, np.empty(len(experience.count)))
        rank = tie_ranks(c.ties, experience, self.rng)
        tolerance = cost.min() / (2 * (now.steps + 1))
        values, pairs = np.zeros((2, briefing.states + 1)), model[0][:-1].copy()
        order = np.arange(len(experience.count))
        side = _iterate(model, optimistic, cost, radius, rank, tolerance, order, values, pairs)
        if first_attempt:  # the others plan for time
            self.values = values[side].copy()
        horizon = _pivot_horizon(optimistic, pairs, 1 / math.sqrt(attempts), values)
        return Plan(pairs - model[0][:-1], horizon=horizon, intervals=1)

    def _costs(self, experience: Experience, rate: Floats) -> Floats:
        """The costs or lower bounds on them, plus k^(−1/3) if one of them is 0.

        Appendix I.1 takes 2√(ln(6SAn/δ)/n) off an unknown cost. The practical bound is narrower.
        """
        c, b, cost, mean = self.settings, self.briefing, self.briefing.costs, experience.mean_cost
        if cost is None and c.as_printed:
            visits = experience.visits_or_one
            log = logarithm(c, np.log(6 * b.states * b.most_actions * visits / c.delta), experience)
            cost = np.maximum(mean - 2 * np.sqrt(log / visits), 0)
        elif cost is None:
            cost = np.maximum(mean - 2 * np.sqrt(mean * rate), 0)
        return (
            cost if cost.min() > 0 else cost + self.settings.perturbation / self._episode ** (1 / 3)
        )

    def caveat(self, steps: float) -> str | None:
        c = self.settings
        log = c.log_scale * math.log(2 * self.briefing.most_actions / c.delta)
        return burn_in_caveat(2 * self.briefing.states * log, self.briefing, steps)


@helper
def _best_case(
    model: Model, optimistic: Floats, radius: float, values: Floats, order: Ints, pair: int
) -> float:
    """Return the least mean value in the L1 ball around a pair's estimate.

    A mass of half the radius moves to the goal, from the next states of the highest value.
    """
    _, first, next_state, probability = model
    begin, end = first[pair], first[pair + 1]
    for index in range(begin + 1, end):  # insertion sort: the last sweep's order is nearly right
        entry, place = order[index], index
        while place > begin and values[next_state[order[place - 1]]] < values[next_state[entry]]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = entry
    movable, mean = radius / 2, 0.0
    for index in range(begin, end):
        entry = order[index]
        moved = min(movable, probability[entry])
        movable -= moved
        optimistic[entry] = probability[entry] - moved
        mean += optimistic[entry] * values[next_state[entry]]
    return mean


@kernel
def _iterate(
    model: Model,
    optimistic: Model,
    cost: Floats,
    radius: Floats,
    rank: Floats,
    tolerance: float,
    order: Ints,
    values: Floats,
    pairs: Ints,
) -> int:
    """Extended value iteration from 0. Return the row of `values` that `pairs` is greedy for."""
    first_pair, side = model[0], 0
    for _ in range(_SWEEPS):
        change = 0.0
        for state in range(len(pairs)):
            best = math.inf
            for pair in range(first_pair[state], first_pair[state + 1]):
                mean = _best_case(model, optimistic[3], radius[pair], values[side], order, pair)
                if beats(cost[pair] + mean, rank[pair], best, rank[pairs[state]]):
                    best, pairs[state] = cost[pair] + mean, pair
            values[1 - side, state] = best
            change = max(change, abs(best - values[side, state]))
        if change <= tolerance:
            break
        side = 1 - side
    return side


@kernel
def _pivot_horizon(optimistic: Model, pairs: Ints, failure: float, survival: Floats) -> int:
    """Return the least n > 1 for which n − 1 steps miss the goal with chance at most `failure`."""
    for state in range(len(pairs)):
        survival[0, state] = 1
    for steps in range(1, _SWEEPS):
        worst = 0.0
        for state in range(len(pairs)):
            chance = moments(optimistic, survival[1 - steps % 2], pairs[state])[0]
            survival[steps % 2, state] = chance
            worst = max(worst, chance)
        if worst <= failure * (1 + 1e-12):
            return steps + 1
    return _SWEEPS
