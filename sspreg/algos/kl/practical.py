"""The practical bound on an action's value. docs/kl-ssp.md explains it, term by term."""

import math

from sspreg.algos.kl.floor import top_up
from sspreg.algos.kl.memory import Estimate, Memory
from sspreg.support.numerics.jit import helper


@helper
def practical_route(memory: Memory, state: int) -> float:
    """g = b + ln(1 + what was spent in all states/(S · what was spent in this one))."""
    totals, here = memory.tally.totals[0], memory.tally.states[state]
    ratio = _spent(memory, totals.cost, totals.steps) / _spent(memory, here.cost, here.visits)
    return memory.constants.margin + math.log(1 + ratio / len(memory.tally.states))


@helper
def practical_bonus(memory: Memory, state: int, pair: int, estimate: Estimate) -> None:
    """Add the cost to the mean m and the variance v of J(next state), and set the bonus.

    It is √(2vy/n + (RF/n)²).
    """
    played = memory.tally.pairs[pair]
    if len(memory.known_costs):
        estimate.known = memory.known_costs[pair] + top_up(memory, pair, memory.known_costs[pair])
    else:
        estimate.mean += played.cost + top_up(memory, pair, played.cost)
        estimate.variance += played.cost_variance
    mean, variance, budget = estimate.mean, estimate.variance, _budget(memory, state, pair)
    unseen = budget**2 / (budget + memory.constants.delay) if budget else 0.0  # F
    share = 1 / played.visits
    reach = mean + variance / mean if mean else 0.0  # R
    estimate.bonus = math.sqrt(2 * variance * budget * share + (reach * unseen * share) ** 2)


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
