"""Optimistic and pessimistic backward induction (the paper's Algorithm 3), for any bonus."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.algos.common import (
    Model,
    beats,
    burn_in_caveat,
    grown,
    mean_costs,
    sparse_model,
    tie_ranks,
)
from sspreg.algos.settings import Confidence, Growth
from sspreg.experience import Experience
from sspreg.learner import FiniteHorizonLearner, Plan
from sspreg.numerics.arrays import Floats, Ints
from sspreg.numerics.jit import helper, kernel
from sspreg.schema import NonNegative

LOWER, UPPER = 0, 1


class Bonus(NamedTuple):
    """b = fixed + spread · sd(J_lower) + mean_gap · E[gap] + rms_gap · √E[gap²].

    The moments are over the empirical next state, and gap = J_upper − J_lower. Arrays have an
    entry for each pair.
    """

    fixed: Floats
    spread: Floats
    mean_gap: float = 0.0
    rms_gap: Floats = np.empty(0)  # if present, the pessimistic side also uses its own sd
    clip_actions: bool = False  # clip Q at 0 before the choice, rather than J after it


class _Table(NamedTuple):
    values: Floats  # (this step, the next) × (states and goal) × (LOWER, UPPER)
    choice: Ints  # the pair chosen in each state
    recheck: Floats  # the drift at which another action might have overtaken it
    policy: NDArray[np.int32]  # distinct layers, filled from the last row backwards
    layer_ends: Ints


@dataclass(frozen=True, kw_only=True)
class Induction(Confidence):
    growth: Growth
    tolerance: NonNegative


class InductionLearner(FiniteHorizonLearner):
    """Plans by backward induction, and again after an interval in which a count has doubled."""

    settings: Induction
    lower: Floats  # J_lower at the first step, under the latest plan
    upper: Floats
    _interval = 1  # of the latest plan
    _layers = 16  # room to reserve for a plan's distinct layers

    @abstractmethod
    def bonus(self, experience: Experience, interval: int) -> Bonus: ...

    @property
    def value_range(self) -> float:
        """The most that any policy can cost."""
        return self.briefing.horizon + float(self.briefing.terminal_costs.max())

    def plan(self, experience: Experience, interval: int) -> Plan:
        briefing, states = self.briefing, self.briefing.states
        model = sparse_model(briefing, experience, experience.probability)
        bonus, self._interval = self.bonus(experience, interval), interval
        pessimism = bonus.mean_gap > 0 or len(bonus.rms_gap) > 0
        limits = self.value_range if pessimism else 0.0, self.settings.tolerance
        cost = mean_costs(briefing, experience)
        rank = tie_ranks(self.settings.ties, experience, self.rng)
        while True:
            table = _Table(
                values=np.zeros((2, states + 1, 2)),
                choice=np.full(states, -1),
                recheck=np.full(states, -np.inf),
                policy=np.empty((self._layers, states), np.int32),
                layer_ends=np.empty(self._layers, np.int64),
            )
            table.values[0, :states] = briefing.terminal_costs[:, None]
            first, side = _induct(model, cost, bonus, rank, briefing.horizon, *limits, table)
            if first >= 0:
                break
            self._layers *= 4
        self.lower, self.upper = table.values[side, :states].T
        return Plan(
            policy=table.policy[first:],
            layer_ends=table.layer_ends[first:],
            visit_limits=grown(experience.visits, self.settings.growth),
        )

    def burn_in(self) -> float:
        """Return the visits at which the bonus's fixed part, falling as 1/n, is down to 1."""
        blank = Experience.blank(self.briefing.states, 1)
        return float(self.bonus(blank, self._interval).fixed[0])

    def details(self, episodes: int) -> dict[str, float | None]:
        return {"burn_in": self.burn_in()}

    def caveat(self, steps: float) -> str | None:
        return burn_in_caveat(self.burn_in(), self.briefing, steps)


@helper
def _action_values(
    model: Model, cost: Floats, bonus: Bonus, values: Floats, pair: int
) -> tuple[float, float]:
    """Return Q_lower and Q_upper of a pair. A pair never tried has an all-zero row."""
    _, first, next_state, probability = model
    begin, end = np.uint64(first[pair]), np.uint64(first[pair + 1])
    if begin == end:
        return cost[pair] - bonus.fixed[pair], cost[pair] + bonus.fixed[pair]
    # Moments are taken about one of the values, so that a sure outcome has a variance of exactly 0.
    origin = values[np.uint64(next_state[begin]), LOWER]
    shift = square = upper = 0.0
    for entry in range(begin, end):
        successor = np.uint64(next_state[entry])
        deviation = values[successor, LOWER] - origin
        shift += probability[entry] * deviation
        square += probability[entry] * deviation * deviation
        upper += probability[entry] * values[successor, UPPER]
    lower = origin + shift
    shared = bonus.fixed[pair] + bonus.mean_gap * (upper - lower)
    down = up = bonus.spread[pair] * math.sqrt(max(square - shift * shift, 0.0))
    if len(bonus.rms_gap):
        square = variance = 0.0
        for entry in range(begin, end):
            successor = np.uint64(next_state[entry])
            high = values[successor, UPPER]
            square += probability[entry] * (high - values[successor, LOWER]) ** 2
            variance += probability[entry] * (high - upper) ** 2
        shared += bonus.rms_gap[pair] * math.sqrt(square)
        up = bonus.spread[pair] * math.sqrt(variance)
    return cost[pair] - (shared + down) + lower, cost[pair] + (shared + up) + upper


@helper
def _choose(
    model: Model, cost: Floats, bonus: Bonus, rank: Floats, values: Floats, state: int
) -> tuple[int, float, float, float]:
    """Return a state's best pair, its two values, and its lead over the pairs that can catch up."""
    first_pair, first, _, _ = model
    chosen, best, best_upper = first_pair[state], math.inf, 0.0
    tried = second_tried = untried = math.inf
    for pair in range(np.uint64(first_pair[state]), np.uint64(first_pair[state + 1])):
        lower, upper = _action_values(model, cost, bonus, values, pair)
        if bonus.clip_actions:
            lower = max(lower, 0.0)
        if first[pair] == first[pair + 1]:
            untried = min(untried, lower)
        else:
            tried, second_tried = min(tried, lower), min(second_tried, max(tried, lower))
        if beats(lower, rank[pair], best, rank[chosen]):
            chosen, best, best_upper = np.int64(pair), lower, upper
    # The values of untried pairs never move, so one of them cannot overtake another.
    rival = tried if first[chosen] == first[chosen + 1] else min(second_tried, untried)
    return chosen, best, best_upper, rival - best - 1e-14 * abs(best)


@kernel
def _induct(
    model: Model,
    cost: Floats,
    bonus: Bonus,
    rank: Floats,
    horizon: int,
    ceiling: float,
    tolerance: float,
    table: _Table,
) -> tuple[int, int]:
    """Fill `table`. Return its first row (−1 if it has too few) and the side holding J at step 1.

    Two shortcuts keep this fast. Once no value moves by more than `tolerance`, earlier steps repeat
    the layer. And `drift` bounds how far any two action values have moved against each other, so
    a state's other actions are skipped until the drift has used up the chosen one's lead.
    """
    first_pair = model[0]
    spread, gap = 0.0, bonus.mean_gap
    for pair in range(len(cost)):
        if model[1][pair + 1] - model[1][pair] > 1:
            spread = max(spread, bonus.spread[pair])
        if len(bonus.rms_gap):
            gap = max(gap, bonus.mean_gap + bonus.rms_gap[pair])
    row, side, drift = len(table.policy), 0, 0.0
    for step in range(horizon, 0, -1):
        later, now = table.values[side], table.values[1 - side]
        lower_change = upper_change = 0.0
        new_layer = False
        for state in range(np.uint64(len(table.choice))):
            if drift < table.recheck[state]:
                kept: Any = np.uint64(table.choice[state])
                lower, upper = _action_values(model, cost, bonus, later, kept)
            else:
                chosen, lower, upper, lead = _choose(model, cost, bonus, rank, later, state)
                new_layer = new_layer or chosen != table.choice[state]
                table.choice[state], table.recheck[state] = chosen, drift + lead
            lower, upper = max(lower, 0.0), min(upper, ceiling)
            lower_change = max(lower_change, abs(lower - later[state, LOWER]))
            upper_change = max(upper_change, abs(upper - later[state, UPPER]))
            now[state, LOWER], now[state, UPPER] = lower, upper
        side = 1 - side
        drift += 2.001 * ((1 + spread + gap) * lower_change + gap * upper_change)
        if new_layer:
            row -= 1
            if row < 0:
                break
            table.layer_ends[row] = step
            for state in range(len(table.choice)):
                table.policy[row, state] = table.choice[state] - first_pair[state]
        if max(lower_change, upper_change) <= tolerance:
            break
    return row, side
