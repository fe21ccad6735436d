"""The backups of `kl_ssp`, proven and practical. docs/kl-ssp.md has the mathematics."""

import math
from typing import NamedTuple

from sspreg.algos.kl.bounds import least_mean, least_mean_of_moments
from sspreg.algos.kl.tally import Tally
from sspreg.algos.parts.ties import beats
from sspreg.numerics.arrays import Floats
from sspreg.numerics.jit import helper, kernel
from sspreg.numerics.records import Records


class Constants(NamedTuple):
    proven: bool
    confidence: float  # ln(2S/δ), for the proven bound; the rest are for the practical one
    log_scale: float
    route_scale: float
    stay_scale: float
    range_term: float
    log_offset: float
    goal_offset: float


class LastBackup:
    """What a state's last backup of all its actions found."""

    choice: int  # the best pair
    due: int  # the state's visits at which to back up all actions again
    rival: float  # the value of the second best
    route: float  # g, how neglected the state is
    lowest: float  # the least J that the state has led to


class Clock:
    review: int  # the step at which to ask again whether held plans would be cheaper
    expiries: float  # how many held plans would have expired since the last review
    growth: float  # of a count, at which a held plan expires; less 1
    cursor: int  # the visited state that was last backed up in turn
    paid: bool  # whether any step has cost anything
    restart: bool  # whether the values must start again from 0
    unit: float  # u, a typical cost
    fade: float  # η/u
    floor: float  # η
    top_up: float  # φ, the most by which a cost was raised since the last restart


class Memory(NamedTuple):
    tally: Tally
    constants: Constants
    values: Floats  # J for each state and the goal
    last: Records[LastBackup]  # for each state
    known_costs: Floats  # for each pair, or empty
    samples: Floats  # scratch space: the values and the weights of a pair's next states
    clock: Records[Clock]  # just one
    seed: int  # orders the actions that nothing else tells apart


@helper
def back_up(memory: Memory, state: int) -> int:
    """Set J(state) to the least Q, and return that pair. Of equals, the least tried is taken."""
    tally, last = memory.tally, memory.last[state]
    visits = tally.states[state].visits
    if visits:
        last.route = math.log(1 + tally.totals[0].steps / (1.0 * len(tally.states) * visits))
    best = rival = best_rank = lowest = math.inf
    for pair in range(tally.first_pair[state], tally.first_pair[state + 1]):
        value, least = _value(memory, state, pair, rival)
        rival, lowest = min(rival, max(value, best)), min(lowest, least)
        if value <= best:
            rank = tally.pairs[pair].visits + _scramble(pair + memory.seed)
            if beats(value, rank, best, best_rank):
                last.choice, best, best_rank = pair, value, rank
    memory.values[state], last.rival, last.due = best, rival, visits + visits // 8
    last.lowest = lowest if visits else 0.0
    return last.choice


@helper
def back_up_lazily(memory: Memory, state: int) -> int:
    """Back up only the last choice, if that still beats what its nearest rival was worth then.

    All actions are backed up otherwise, and whenever the state's visits have grown by an eighth.
    """
    last = memory.last[state]
    if memory.tally.states[state].visits < last.due:
        value, _ = _value(memory, state, last.choice, last.rival)
        if value < last.rival:
            memory.values[state] = value
            return last.choice
    return back_up(memory, state)


@helper
def _value(memory: Memory, state: int, pair: int, enough: float) -> tuple[float, float]:
    """Return Q, or any number above `enough` if Q is; and the least J that the pair has led to."""
    if not memory.tally.pairs[pair].visits:
        return memory.known_costs[pair] if len(memory.known_costs) else 0.0, math.inf
    if memory.constants.proven:
        return _proven_value(memory, pair), 0.0
    mean, variance, least = _next_moments(memory, pair)
    return _practical_value(memory, state, pair, mean, variance, enough), least


@kernel
def _proven_value(memory: Memory, pair: int) -> float:
    """Q = lower(cost) + max(η − ĉ, 0) + lower(J(next state)), with n r = ln(2S (2n + 1)/δ)."""
    played, clock = memory.tally.pairs[pair], memory.clock[0]
    radius = (memory.constants.confidence + math.log(2.0 * played.visits + 1)) / played.visits
    if len(memory.known_costs):
        cost = mean_cost = memory.known_costs[pair]
    else:
        cost, mean_cost = (
            least_mean_of_moments(played.cost, played.cost_variance, radius),
            played.cost,
        )
    top_up = max(clock.floor - mean_cost, 0.0)
    clock.top_up = max(clock.top_up, top_up)
    size, move = 0, played.head
    while move:
        entry = memory.tally.moves[move]
        memory.samples[0, size] = memory.values[entry.next_state]
        memory.samples[1, size] = entry.count / played.visits
        size, move = size + 1, entry.link
    return cost + top_up + least_mean(memory.samples[0], memory.samples[1], size, radius)


@helper
def _practical_value(
    memory: Memory, state: int, pair: int, mean: float, variance: float, enough: float
) -> float:
    """Q = m · exp(−max(F/n, (√(2vL/n) + R/n)/m)).

    m and v are the mean and variance of cost + J(next state), and R allows for an outcome as good
    as one seen nearby, and F for a way to the goal that has never been seen.
    """
    tally, c = memory.tally, memory.constants
    played, floor, route = tally.pairs[pair], memory.clock[0].floor, memory.last[state].route
    lowest = memory.last[state].lowest
    known, cheaper, nearer = 0.0, 0.0, max(mean - lowest, 0.0)
    if len(memory.known_costs):
        known = max(memory.known_costs[pair], floor)
    else:
        mean += max(played.cost, floor)
        variance += played.cost_variance
        cheaper = max(played.cost - tally.totals[0].cheapest, 0.0)
    neglect = tally.states[state].log_exits - played.log_exits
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
    bonus = max(mean * unseen * share, math.sqrt(2 * variance * log * share) + reach * share)
    if known + mean - bonus > enough or not bonus:  # exp(−x) ≥ 1 − x
        return known + mean - bonus
    return known + mean * math.exp(-bonus / mean)


@helper
def _next_moments(memory: Memory, pair: int) -> tuple[float, float, float]:
    """Return the mean, the variance and the least of J over a pair's observed next states."""
    played, moves = memory.tally.pairs[pair], memory.tally.moves
    origin = least = memory.values[moves[played.head].next_state]
    shift = square = 0.0
    move = moves[played.head].link
    while move:
        value = memory.values[moves[move].next_state]
        shift += moves[move].count * (value - origin)
        square += moves[move].count * (value - origin) ** 2
        least, move = min(least, value), moves[move].link
    share = 1 / played.visits
    return origin + shift * share, max(square * share - (shift * share) ** 2, 0.0), least


@helper
def _scramble(number: int) -> float:
    """Return a number in [0, 1) that looks unrelated to those of `number`'s neighbours."""
    number *= 0x2545F4914F6CDD1D
    number = (number ^ (number >> 29)) * 0x3C79AC492BA7B653
    return ((number >> 40) & 0xFFFFFF) / 2**24


@kernel
def settle(memory: Memory, tolerance: float, most_sweeps: int) -> None:
    """Sweep the visited states until no value moves by `tolerance`, or they only swing about."""
    visited, total = memory.tally.totals[0].visited, math.inf
    for sweep in range(most_sweeps):
        change = new_total = 0.0
        for index in range(visited):
            state = memory.tally.visited[index if sweep % 2 else visited - 1 - index]
            before = memory.values[state]
            back_up(memory, state)
            change = max(change, abs(memory.values[state] - before))
            new_total += memory.values[state]
        if change <= tolerance:
            return
        if sweep % 60 == 0:
            if abs(new_total - total) < change:
                return
            total = new_total
