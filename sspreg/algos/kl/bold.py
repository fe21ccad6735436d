"""The bound of `kl_ssp_bold`, which takes an unseen outcome to be like one seen nearby."""

import math

from sspreg.algos.kl.memory import Estimate, Memory
from sspreg.support.numerics.jit import helper


@helper
def bold_route(memory: Memory, state: int) -> float:
    """g = ln(1 + t/(S · the state's visits))."""
    tally = memory.tally
    return math.log(
        1 + tally.totals[0].steps / (1.0 * len(tally.states) * tally.states[state].visits)
    )


@helper
def bold_bonus(memory: Memory, state: int, pair: int, estimate: Estimate) -> None:
    """Add the cost to the moments of J(next state), and set the bonus max(mF/n, √(2vL/n) + R/n).

    m and v are the mean and variance of cost + J(next state), and R allows for an outcome as good
    as one seen nearby, and F for a way to the goal that has never been seen.
    """
    tally, c = memory.tally, memory.constants.bold
    played, floor, route = tally.pairs[pair], memory.clock[0].floor, memory.last[state].route
    lowest = memory.last[state].lowest
    cheaper, nearer = 0.0, max(estimate.mean - lowest, 0.0)
    if len(memory.known_costs):
        estimate.known = max(memory.known_costs[pair], floor)
    else:
        estimate.mean += max(played.cost, floor)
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
    estimate.bonus = max(estimate.mean * unseen * share, seen)
