"""The backups of `kl_ssp`, under any of its bounds."""

import math

from sspreg.algos.kl.bold import bold_route, bold_value
from sspreg.algos.kl.memory import BOLD, PROVEN, Memory
from sspreg.algos.kl.practical import practical_route, practical_value
from sspreg.algos.kl.proven import proven_value
from sspreg.algos.parts.tally import next_moments
from sspreg.algos.parts.ties import beats
from sspreg.numerics.jit import helper, kernel


@helper
def back_up(memory: Memory, state: int) -> int:
    """Set J(state) to the least Q, and return that pair. Of equals, the least tried is taken."""
    tally, last = memory.tally, memory.last[state]
    visits = tally.states[state].visits
    if visits and memory.constants.bound == BOLD:
        last.route = bold_route(memory, state)
    elif visits:
        last.route = practical_route(memory, state)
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
    if memory.constants.bound == PROVEN:
        return proven_value(memory, pair), 0.0
    mean, variance, least = next_moments(memory.tally, memory.values, pair)
    if memory.constants.bound == BOLD:
        return bold_value(memory, state, pair, mean, variance, enough), least
    return practical_value(memory, state, pair, mean, variance, enough), least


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
