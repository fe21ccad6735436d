"""The backups of `kl_ssp`, under either of its bounds."""

import math

import numpy as np

from sspreg.algos.kl.memory import Memory
from sspreg.algos.kl.practical import bonus, measure, neglect_of_state, note_outcomes
from sspreg.algos.kl.proven import proven_value
from sspreg.support.numerics.arrays import Index
from sspreg.support.numerics.jit import helper, kernel

# A lazy backup overlooks this share of its margin, about as much as a held plan does. Otherwise two
# actions that are nearly tied would take turns, and each turn would cost a whole backup.
_SLACK = 0.1


@helper
def back_up(memory: Memory, state: int) -> int:
    """Set J(state) to the least Q, and return that pair. Of equals, the least tried is taken."""
    tally, last = memory.tally, memory.last[state]
    visits = tally.states[state].visits
    first, end = np.uint64(tally.first_pair[state]), np.uint64(tally.first_pair[state + 1])
    is_tuned = visits > 0 and not memory.constants.is_proven
    if is_tuned:
        last.route = neglect_of_state(memory, state)
    least = _estimate(memory, state, first, end)
    if is_tuned:
        note_outcomes(memory, state, least)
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
    last.due = visits + visits // 8
    return last.choice


@helper
def back_up_lazily(memory: Memory, state: int) -> int:
    """Back up only the last choice, if that still beats what its nearest rival was worth then.

    All actions are backed up otherwise, and whenever the state's visits have grown by an eighth.
    """
    last = memory.last[state]
    if memory.tally.states[state].visits < last.due:
        _estimate(memory, state, np.uint64(last.choice), np.uint64(last.choice + 1))
        estimate = memory.estimates[0]
        margin = estimate.known + estimate.centre - estimate.value  # 0 under the proven bound
        if estimate.value - _SLACK * margin < last.rival:
            memory.values[state] = estimate.value
            return last.choice
    return back_up(memory, state)


@helper
def _estimate(memory: Memory, state: int, first: Index, end: Index) -> float:
    """Fill `memory.estimates` for these pairs, and return the least J that they have led to.

    Each loop is short and has no pair wait for another, so the processor overlaps their work.
    """
    least = math.inf
    for pair in range(first, end):
        estimate = memory.estimates[pair - first]
        estimate.known = estimate.centre = estimate.variance = 0.0
        if not memory.tally.pairs[pair].visits:
            estimate.known = memory.known_costs[pair] if len(memory.known_costs) else 0.0
        elif memory.constants.is_proven:
            estimate.known = proven_value(memory, pair)
        else:
            least = min(least, measure(memory, pair, estimate))
    for pair in range(first, end):
        estimate = memory.estimates[pair - first]
        estimate.bonus = bonus(memory, state, pair, estimate)
    for index in range(end - first):
        estimate = memory.estimates[index]
        shrunk = math.exp(-estimate.bonus) if estimate.bonus else 1.0
        estimate.value = estimate.known + estimate.centre * shrunk
    return least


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
