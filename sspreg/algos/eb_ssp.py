"""EB-SSP (Tarbouriech, Zhou, Du, Pirotta, Valko and Lazaric, 2021, Algorithm 1)."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.parts.bonuses import Scales, burn_in_caveat, loop_floor, pair_logarithm
from sspreg.algos.parts.models import Model, moments, sparse_model
from sspreg.algos.parts.plans import beats, grown, tie_ranks
from sspreg.algos.parts.settings import IDLE_COST_TERM, Confidence
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner, Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import NO_FLOATS, Floats, Ints
from sspreg.support.numerics.jit import kernel
from sspreg.support.schema import NonNegative, Positive, Probability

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


class _Terms(NamedTuple):
    """The constants, in a form that compiled code can take."""

    variance_term: float
    range_term: float
    cost_term: float  # 0 if the costs are known
    skew_term: float
    loop_floor: float
    delta: float
    bound: float  # B
    events: float  # 12 S A S′
    next_states: float  # S′ = S + 1


class _Counted(NamedTuple):
    """For each pair. A pair is *triggered* when its count reaches a power of two."""

    visits: Ints  # n, at its last trigger
    cost: Floats  # the mean cost between its last two triggers
    pending_cost: Floats  # the sum of its costs since then


class EBSSP(Planner):
    """Value iteration with a bonus, on estimates skewed towards the goal."""

    schema = EBSettings
    traits = Traits(guaranteed_in=("ssp",))
    revision = 2
    idle_keys = (IDLE_COST_TERM,)

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        c = self.settings = EBSettings(**settings)
        self.values = np.zeros(briefing.states + 1)
        size, pairs = briefing.states * briefing.most_actions, briefing.pairs
        self._terms = _Terms(
            variance_term=float(c.variance_term),
            range_term=float(c.range_term),
            cost_term=float(c.cost_term if briefing.costs is None else 0),
            skew_term=float(c.skew_term),
            loop_floor=float(c.loop_floor),
            delta=c.delta,
            bound=max(briefing.b_star, 1.0),
            events=12.0 * size * (briefing.states + 1),
            next_states=briefing.states + 1.0,
        )
        self._tolerance = 1 / size
        power = c.perturbation_power
        self._perturbation = float(briefing.episodes) ** -power if power else 0.0  # η
        self._counted = _Counted(np.zeros(pairs, np.int64), np.zeros(pairs), np.zeros(pairs))
        self._model = sparse_model(briefing, Experience.blank(briefing.states, pairs), NO_FLOATS)

    def optimistic_values(self) -> Floats:
        return self.values[:-1]

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, briefing, counted = self.settings, self.briefing, self._counted
        triggers = self._refresh_model(experience, now.latest)
        self._tolerance = max(self._tolerance / 2**triggers, _FINEST)
        floor = max(self._perturbation, c.cost_floor / math.sqrt(now.episodes + 1))
        cost = np.maximum(counted.cost if briefing.costs is None else briefing.costs, floor)
        mean_visits = int(np.add.reduce(counted.visits)) / len(cost)
        scales = float(c.log_scale), float(c.ratio_scale), mean_visits
        loops = experience.visits, experience.cost_sum, floor, now.episodes
        bonus = np.empty(len(cost)), np.empty(len(cost))
        _add_bonuses(self._terms, scales, counted.visits, loops, cost, *bonus)
        rank = tie_ranks(c.ties, experience, self.rng)
        first_pairs = briefing.first_pair[:-1]
        values, pairs = np.zeros((2, len(self.values))), first_pairs.copy()
        side = _iterate(self._model, cost, *bonus, rank, self._tolerance, values, pairs)
        self.values = values[side]
        return Plan(pairs - first_pairs, visit_limits=grown(counted.visits, 2))

    def _refresh_model(self, experience: Experience, latest: Experience) -> int:
        """Estimate each triggered pair anew, and return how many there were."""
        old, room = self._model, len(experience.count)
        rows = np.empty(len(experience.first), np.int64), np.empty(room, np.int64), np.empty(room)
        self._model = self.briefing.first_pair, *rows
        seen = experience.visits, experience.first, experience.next_state, experience.count
        return _refresh(seen, latest.cost_sum, self._counted, old, self._model)

    def caveat(self, steps: float) -> str | None:
        c = self._terms
        visits = c.range_term * c.bound * self.settings.log_scale * math.log(c.events / c.delta)
        return burn_in_caveat(visits, self.briefing, steps)


@kernel
def _refresh(
    seen: tuple[Ints, Ints, Ints, Ints],
    new_costs: Floats,
    counted: _Counted,
    old: Model,
    new: Model,
) -> int:
    """Fill `new`. A triggered pair gets P̃ = count/(n + 1), and any other keeps its old row."""
    visits, seen_first, seen_state, seen_count = seen
    (_, old_first, old_state, old_chance), (_, first, next_state, chance) = old, new
    triggers = size = first[0] = 0
    for pair, n in enumerate(visits):
        counted.pending_cost[pair] += new_costs[pair]
        if n >= max(2 * counted.visits[pair], 1):
            counted.cost[pair] = counted.pending_cost[pair] / (n - counted.visits[pair])
            counted.visits[pair], counted.pending_cost[pair] = n, 0.0
            triggers += 1
            for entry in range(seen_first[pair], seen_first[pair + 1]):
                next_state[size], chance[size] = seen_state[entry], seen_count[entry] / (n + 1.0)
                size += 1
        else:
            for entry in range(old_first[pair], old_first[pair + 1]):
                next_state[size], chance[size] = old_state[entry], old_chance[entry]
                size += 1
        first[pair + 1] = size
    return triggers


@kernel
def _add_bonuses(
    c: _Terms,
    scales: Scales,
    counted: Ints,
    loops: tuple[Ints, Floats, float, int],
    cost: Floats,
    spread: Floats,
    least: Floats,
) -> None:
    """With ι = ln(12 S A S′ n²/δ), the bonus is

    max(c₁ √(Var(V) ι/n), c₂ B ι/n) + c₃ √(ĉ ι/n) + c₄ B √(S′ ι)/n.

    The first part depends on V, and its factors go into `spread` and `least`. The rest is taken
    off `cost`.
    """
    visits, cost_sum, floor, episodes = loops
    for pair in range(len(cost)):
        n = float(max(counted[pair], 1))
        log = pair_logarithm(scales, math.log(c.events * n**2 / c.delta), counted[pair])
        spread[pair] = c.variance_term * math.sqrt(log / n)
        least[pair] = c.range_term * c.bound * log / n
        fixed = c.skew_term * c.bound * math.sqrt(c.next_states * log) / n
        fixed += c.cost_term * math.sqrt(cost[pair] * log / n)
        mean_cost = cost_sum[pair] / max(visits[pair], 1)
        cost[pair] += loop_floor(c.loop_floor, floor, mean_cost, visits[pair], episodes)
        cost[pair] -= fixed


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
