"""The backup of one state in Algorithm 3: Q_lower and Q_upper, and the best action."""

import math
from typing import NamedTuple

import numpy as np

from sspreg.algos.parts.models import Model
from sspreg.algos.parts.plans import beats
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.jit import helper

LOWER, UPPER = 0, 1  # the columns of an array of values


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

    @property
    def uses_upper(self) -> bool:
        return self.mean_gap > 0 or len(self.rms_gap) > 0


class Estimates(NamedTuple):
    """What one plan is made from."""

    model: Model
    cost: Floats
    bonus: Bonus
    rank: Floats  # breaks ties


@helper
def action_values(estimates: Estimates, values: Floats, pair: int) -> tuple[float, float]:
    """Return Q_lower and Q_upper of a pair. A pair never tried has an all-zero row."""
    (_, first, next_state, probability), cost, bonus, _ = estimates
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
def best_action(
    estimates: Estimates, values: Floats, state: int
) -> tuple[int, float, float, float]:
    """Return a state's best pair, its two values, and its lead over the pairs that can catch up."""
    (first_pair, first, _, _), _, bonus, rank = estimates
    chosen, best, best_upper = first_pair[state], math.inf, 0.0
    tried = second_tried = untried = math.inf
    for pair in range(np.uint64(first_pair[state]), np.uint64(first_pair[state + 1])):
        lower, upper = action_values(estimates, values, pair)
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
