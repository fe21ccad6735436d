"""The two tuned bounds on an action's value. docs/kl-ssp.md explains them, term by term.

The *practical* one is the default. The *bold* one takes an unseen outcome to be like one nearby.
"""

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
def bold_route(memory: Memory, state: int) -> float:
    """g = ln(1 + t/(S · the state's visits))."""
    tally = memory.tally
    return math.log(
        1 + tally.totals[0].steps / (1.0 * len(tally.states) * tally.states[state].visits)
    )


@helper
def practical_bonus(memory: Memory, state: int, pair: int, estimate: Estimate) -> None:
    """Add the cost to the mean m and the variance v of J(next state), and set the bonus.

    It is √(2vy/n + (RF/n)²).
    """
    played = memory.tally.pairs[pair]
    if len(memory.known_costs):
        estimate.known = memory.known_costs[pair] + top_up(memory, pair, memory.known_costs[pair])
    else:
        estimate.centre += played.cost + top_up(memory, pair, played.cost)
        estimate.variance += played.cost_variance
    mean, variance, budget = estimate.centre, estimate.variance, _budget(memory, state, pair)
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


@helper
def bold_bonus(memory: Memory, state: int, pair: int, estimate: Estimate) -> None:
    """Add the cost to the moments of J(next state), and set the bonus max(mF/n, √(2vL/n) + R/n).

    m and v are the mean and variance of cost + J(next state), and R allows for an outcome as good
    as one seen nearby, and F for a way to the goal that has never been seen.
    """
    tally, c = memory.tally, memory.constants.bold
    played, floor, route = tally.pairs[pair], memory.clock[0].floor, memory.last[state].route
    lowest = memory.last[state].lowest
    cheaper, nearer = 0.0, max(estimate.centre - lowest, 0.0)
    if len(memory.known_costs):
        estimate.known = max(memory.known_costs[pair], floor)
    else:
        estimate.centre += max(played.cost, floor)
        estimate.variance += played.cost_variance
        cheaper = max(played.cost - tally.totals[0].cheapest, 0.0)
    neglect = math.log(tally.states[state].exits + 1.0) - math.log(played.exits + 1.0)
    log = max(
        c.log_scale * neglect + c.route_scale / 2 * route, 2 * (neglect + route - c.log_offset)
    )
    late = (neglect + route - c.log_offset) * nearer / (nearer + lowest) if nearer else 0.0
    reach = cheaper * log + nearer * max(c.range_term * log, late)
    unseen = 2 * (neglect + route - c.goal_offset)
    if tally.first_pair[state + 1] - tally.first_pair[state] > 1:
        unseen = max(unseen, c.route_scale * route)
    if not played.exits:
        unseen = max(unseen, c.stay_scale * neglect)
    share = 1 / played.visits
    seen = math.sqrt(2 * estimate.variance * log * share) + reach * share
    estimate.bonus = max(estimate.centre * unseen * share, seen)
