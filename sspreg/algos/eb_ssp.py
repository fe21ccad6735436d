"""EB-SSP (Tarbouriech, Zhou, Du, Pirotta, Valko and Lazaric, 2021, Algorithm 1)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.bonuses import burn_in_caveat, logarithm
from sspreg.algos.parts.doubling import grown
from sspreg.algos.parts.floors import loop_floors
from sspreg.algos.parts.models import Model, moments, sparse_model
from sspreg.algos.parts.settings import IDLE_COST_TERM, Confidence
from sspreg.algos.parts.ties import beats, tie_ranks
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.numerics.arrays import Floats, Ints
from sspreg.numerics.jit import kernel
from sspreg.schema import NonNegative, Positive, Probability

_FINEST = 1e-10  # the paper's tolerance halves with every plan, which floating point cannot follow
_SWEEPS = 100_000


@dataclass(frozen=True, kw_only=True)
class EBSettings(Confidence):
    variance_term: NonNegative
    range_term: NonNegative
    cost_term: NonNegative
    skew_term: NonNegative
    cost_floor: Probability
    perturbation_power: Positive | None = None
    loop_floor: Probability = 1.0


class EBSSP(Planner):
    """Value iteration with a bonus, on estimates skewed towards the goal."""

    schema = EBSettings
    revision = 2
    idle_keys = (IDLE_COST_TERM,)

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = EBSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        self._bound = max(briefing.b_star, 1)
        self._size = briefing.states * briefing.most_actions
        self._tolerance = 1 / self._size
        power = self.settings.perturbation_power
        self._perturbation = float(briefing.episodes) ** -power if power else 0.0  # η
        # A pair's experience moves from pending to counted when its count reaches a power of two.
        self._counted = self._pending = Experience.blank(briefing.states, briefing.pairs)
        self._cost = np.zeros(briefing.pairs)

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, pending = self.settings, self._pending + now.latest
        triggered = experience.visits >= grown(self._counted.visits, 2)
        self._cost = np.where(triggered, pending.mean_cost, self._cost)
        self._counted += pending.only(triggered)
        self._pending = pending.only(~triggered)
        self._tolerance = max(self._tolerance / 2 ** int(triggered.sum()), _FINEST)

        counted, visits = self._counted, self._counted.visits_or_one
        cost = self._cost if self.briefing.costs is None else self.briefing.costs
        floor = max(self._perturbation, c.cost_floor / math.sqrt(now.episodes + 1))
        cost = np.maximum(cost, floor)
        log = logarithm(c, self._log(visits), counted)
        fixed = c.skew_term * self._bound * np.sqrt((self.briefing.states + 1) * log) / visits
        if self.briefing.costs is None:
            fixed += c.cost_term * np.sqrt(cost * log / visits)
        cost += loop_floors(c.loop_floor, floor, experience, now.episodes)
        spread = c.variance_term * np.sqrt(log / visits)
        least = c.range_term * self._bound * log / visits
        model = sparse_model(self.briefing, counted, counted.count / (visits + 1)[counted.pair])
        rank = tie_ranks(c.ties, experience, self.rng)
        values, pairs = np.zeros((2, self.briefing.states + 1)), model[0][:-1].copy()
        side = _iterate(model, cost - fixed, spread, least, rank, self._tolerance, values, pairs)
        self.values = values[side]
        return Plan(pairs - model[0][:-1], visit_limits=grown(counted.visits, 2))

    def _log(self, visits: Floats) -> Floats:
        """ι = ln(12 S A S′ n²/δ), with S′ = S + 1."""
        events = 12 * self._size * (self.briefing.states + 1) * visits**2
        return np.log(events / self.settings.delta)

    def caveat(self, steps: float) -> str | None:
        c = self.settings
        visits = c.range_term * self._bound * c.log_scale * self._log(np.ones(1))[0]
        return burn_in_caveat(visits, self.briefing, steps)


@kernel
def _iterate(
    model: Model,
    cost: Floats,
    spread: Floats,
    least: Floats,
    rank: Floats,
    tolerance: float,
    values: Floats,
    pairs: Ints,
) -> int:
    """Iterate Q = max(cost + P̃V − max(spread · sd(V), least), 0). Return the last row written."""
    first_pair, side = model[0], 0
    for _ in range(_SWEEPS):
        change = 0.0
        for state in range(len(pairs)):
            best = math.inf
            for pair in range(first_pair[state], first_pair[state + 1]):
                mean, variance = moments(model, values[side], pair)
                bonus = max(spread[pair] * math.sqrt(variance), least[pair])
                value = max(cost[pair] + mean - bonus, 0.0)
                if beats(value, rank[pair], best, rank[pairs[state]]):
                    best, pairs[state] = value, pair
            values[1 - side, state] = best
            change = max(change, abs(best - values[side, state]))
        side = 1 - side
        if change <= tolerance:
            break
    return side
