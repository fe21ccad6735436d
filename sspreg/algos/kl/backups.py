"""The backups of `kl_ssp`, under any of its bounds."""

import math

import numpy as np

from sspreg.algos.kl.memory import BOLD, PRACTICAL, PROVEN, Memory
from sspreg.algos.kl.proven import proven_value
from sspreg.algos.kl.practical import bold_bonus, bold_route, practical_bonus, practical_route
from sspreg.algos.parts.tally import next_moments
from sspreg.support.numerics.arrays import Index
from sspreg.support.numerics.jit import helper, kernel


@helper
def back_up(memory: Memory, state: int) -> int:
    """Set J(state) to the least Q, and return that pair. Of equals, the least tried is taken."""
    tally, last = memory.tally, memory.last[state]
    visits = tally.states[state].visits
    if visits and memory.constants.bound == BOLD:
        last.route = bold_route(memory, state)
    elif visits:
        last.route = practical_route(memory, state)
    first, end = np.uint64(tally.first_pair[state]), np.uint64(tally.first_pair[state + 1])
    lowest = _estimate(memory, state, first, end)
    best = rival = math.inf
    choice: Index = first
    for pair in range(first, end):
        value = memory.estimates[pair - first].value
        rival = min(rival, max(value, best))
        if value == best:
            choice = pair if _rank(memory, pair) < _rank(memory, choice) else choice
        choice = pair if value < best else choice
        best = min(best, value)
    memory.values[state], last.choice, last.rival = best, choice, rival
    last.lowest, last.due = lowest if visits else 0.0, visits + visits // 8
    return last.choice


@helper
def back_up_lazily(memory: Memory, state: int) -> int:
    """Back up only the last choice, if that still beats what its nearest rival was worth then.

    All actions are backed up otherwise, and whenever the state's visits have grown by an eighth.
    """
    last = memory.last[state]
    if memory.tally.states[state].visits < last.due:
        _estimate(memory, state, np.uint64(last.choice), np.uint64(last.choice + 1))
        value = memory.estimates[0].value
        if value < last.rival:
            memory.values[state] = value
            return last.choice
    return back_up(memory, state)


@helper
def _estimate(memory: Memory, state: int, first: Index, end: Index) -> float:
    """Fill `memory.estimates` for these pairs, and return the least J that they have led to.

    Each loop is short and has no pair wait for another, so the processor overlaps their work.
    """
    tally, bound, lowest = memory.tally, memory.constants.bound, math.inf
    for pair in range(first, end):
        estimate = memory.estimates[pair - first]
        estimate.known = estimate.centre = estimate.bonus = 0.0
        if not tally.pairs[pair].visits:
            estimate.known = memory.known_costs[pair] if len(memory.known_costs) else 0.0
        elif bound == PROVEN:
            estimate.known = proven_value(memory, pair)
        else:
            estimate.centre, estimate.variance, least = next_moments(tally, memory.values, pair)
            lowest = min(lowest, least)
    for pair in range(first, end):
        if tally.pairs[pair].visits and bound == BOLD:
            bold_bonus(memory, state, pair, memory.estimates[pair - first])
        elif tally.pairs[pair].visits and bound == PRACTICAL:
            practical_bonus(memory, state, pair, memory.estimates[pair - first])
    for index in range(end - first):
        estimate = memory.estimates[index]
        shrunk = math.exp(-estimate.bonus / estimate.centre) if estimate.bonus else 1.0
        estimate.value = estimate.known + estimate.centre * shrunk
    return lowest


@helper
def _rank(memory: Memory, pair: Index) -> float:
    number = np.int64(pair)
    return memory.tally.pairs[number].visits + _scramble(number + memory.seed)


@helper
def _scramble(number: Index) -> float:
    """Return a number in [0, 1) that looks unrelated to those of `number`'s neighbours."""
    number *= 0x2545F4914F6CDD1D
    number = (number ^ (number >> 29)) * 0x3C79AC492BA7B653
    return ((number >> 40) & 0xFFFFFF) / 2**24


@kernel
def converge(memory: Memory, tolerance: float, most_sweeps: int) -> None:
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
