"""The rate of ln K below which no uniformly good learner's regret can stay.

docs/lower-bound.md has the statement and its proof.
"""

import math

import numpy as np

from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.graph import reachable
from sspreg.support.numerics.jit import brief_kernel


def pair_rates(problem: SSP, values: Floats, gaps: Floats, t_star: float) -> Floats:
    """Return Δ/K_inf for each pair of a state that optimal play reaches, and 0 for the others."""
    own_values = values[problem.state_of_pair]
    # A near-tie adds about 2 Var/Δ, so one that is only the rounding of the input must not count.
    tied = gaps <= (1e-12 + 1e-15 * t_star) * (own_values + gaps)
    reached = reachable(problem.graph, tied, problem.start > 0)
    pairs = np.flatnonzero(~tied & reached[problem.state_of_pair] & (own_values > 0))
    rates = np.zeros(problem.pairs)
    outcomes = problem.first_outcome, problem.probability, problem.cost, problem.next_state
    ratios = np.empty(np.diff(problem.first_outcome).max())
    _fill(outcomes, np.append(values, 0.0), own_values, gaps, pairs, ratios, rates)
    return rates


@brief_kernel
def _fill(
    outcomes: tuple[Ints, Floats, Floats, Ints],
    values: Floats,
    own_values: Floats,
    gaps: Floats,
    pairs: Ints,
    ratios: Floats,
    rates: Floats,
) -> None:
    first_outcome, probability, cost, next_state = outcomes
    for pair in pairs:
        first, end, value = first_outcome[pair], first_outcome[pair + 1], own_values[pair]
        for outcome in range(first, end):
            ratios[outcome - first] = (cost[outcome] + values[next_state[outcome]] - value) / value
        k_inf = _k_inf(ratios[: end - first], probability[first:end], gaps[pair] / value)
        rates[pair] = gaps[pair] / k_inf


@brief_kernel
def _k_inf(ratios: Floats, chances: Floats, mean: float) -> float:
    """Return the most of E ln(1 + λy) over λ in [0, 1], for y = X/J − 1 with this `mean` above 0.

    The slope E y/(1 + λy) falls as λ grows. Newton's method finds its zero, within a bracket. The
    mean is kept out of the sums, where it could be lost to rounding.
    """
    low, high, bet = 0.0, 1.0, 0.0
    for _ in range(100):
        slope, curvature = mean, 0.0
        for index in range(len(ratios)):
            share = ratios[index] / (1 + bet * ratios[index])
            slope -= chances[index] * bet * ratios[index] * share
            curvature += chances[index] * share**2
        if slope > 0:
            low = bet
        else:
            high = bet
        if slope**2 <= 1e-14 * curvature * mean * bet or high - low <= 1e-14 * high:
            break
        bet += slope / curvature
        if not low < bet < high:
            bet = low + 0.9 * (high - low)
    total = bet * mean
    for index in range(len(ratios)):
        total += chances[index] * _log_less_linear(bet * ratios[index])
    return total


@brief_kernel
def _log_less_linear(x: float) -> float:
    """Return ln(1 + x) − x."""
    return x * x * (x / 3 - 1 / 2) if abs(x) < 1e-5 else math.log1p(x) - x
