"""The practical bound on an action's value. docs/kl-ssp.md explains it, term by term."""

import math

from sspreg.algos.kl.floor import top_up
from sspreg.algos.kl.memory import Memory
from sspreg.numerics.jit import helper


@helper
def practical_route(memory: Memory, state: int) -> float:
    """g = b + ln(1 + what was spent in all states/(S · what was spent in this one))."""
    totals, here = memory.tally.totals[0], memory.tally.states[state]
    ratio = _spent(memory, totals.cost, totals.steps) / _spent(memory, here.cost, here.visits)
    return memory.constants.margin + math.log(1 + ratio / len(memory.tally.states))


@helper
def practical_value(
    memory: Memory, state: int, pair: int, mean: float, variance: float, enough: float
) -> float:
    """Q = m · exp(−√(2vy/n + (RF/n)²)/m), or any number above `enough` if Q is.

    m and v are the mean and variance of cost + J(next state); the arguments are those of J alone.
    """
    played, known = memory.tally.pairs[pair], 0.0
    if len(memory.known_costs):
        known = memory.known_costs[pair] + top_up(memory, pair, memory.known_costs[pair])
    else:
        mean += played.cost + top_up(memory, pair, played.cost)
        variance += played.cost_variance
    budget = _budget(memory, state, pair)
    unseen = budget**2 / (budget + memory.constants.delay) if budget else 0.0  # F
    share = 1 / played.visits
    reach = mean + variance / mean if mean else 0.0  # R
    bonus = math.sqrt(2 * variance * budget * share + (reach * unseen * share) ** 2)
    if known + mean - bonus > enough or not bonus:  # exp(−x) ≥ 1 − x
        return known + mean - bonus
    return known + mean * math.exp(-bonus / mean)


@helper
def _budget(memory: Memory, state: int, pair: int) -> float:
    """y = ln(1/f) + g · (1 − f + ρf): the logarithm of how neglected a pair is."""
    here, played = memory.tally.states[state], memory.tally.pairs[pair]
    spent = _spent(memory, played.cost * played.visits, played.visits)
    of_cost = spent / _spent(memory, here.cost, here.visits)
    habit = min(of_cost, (played.exits + 1) / (here.exits + 1), 1.0)  # f
    route = memory.last[state].route
    return route * (1 - habit + memory.constants.share * habit) - math.log(habit)


@helper
def _spent(memory: Memory, cost: float, steps: int) -> float:
    """With the floor added to each step, free ones count for something too."""
    return cost + memory.clock[0].floor * steps
