"""Walker's alias tables, from which an outcome is drawn in constant time.

There is a row for each pair and, last, one for the start. The start states are outcomes too,
numbered after the problem's. If episodes may start `anywhere`, there is instead a start row for
each state, with that one outcome, and `start_row` says which is in use. Under a randomised policy a
row is a state, with the outcomes of all its actions.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspreg.problem.model import SSP
from sspreg.problem.policies import Mixture
from sspreg.support.numerics.arrays import Floats, Index, Indices, Ints, Words, offsets
from sspreg.support.numerics.jit import brief_kernel, helper
from sspreg.support.numerics.memory import prefetch
from sspreg.support.numerics.sampling import random_word


class Outcomes(NamedTuple):
    first: Ints  # for each row
    probability: Floats
    next_state: Indices


_SLOTS = 4  # a row with more is drawn from the full tables each time
# A lane's words: each slot's threshold; its choice below that; its choice above; the row plus 1.
# A choice has the next state in its high half, and the outcome in its low half.
_THRESHOLD, _BELOW, _ABOVE, _ROW, _WIDTH = (np.uint64(_SLOTS * part) for part in range(5))
_MASK, _HALF, _ONE = np.uint64(_SLOTS - 1), np.uint64(32), np.uint64(1)


class Aliases(NamedTuple):
    """A row's slots are padded to a power of two, so that a bit mask picks one."""

    goal: int
    start_row: int
    first_slot: Indices
    slot_mask: Indices
    threshold: Words
    choice: Indices  # slot × (below the threshold, above it) × (outcome, next state)


def start_states(problem: SSP, anywhere: bool) -> Ints:
    return np.arange(problem.states) if anywhere else np.flatnonzero(problem.start)


def outcomes_of(problem: SSP, anywhere: bool, mixture: Mixture | None = None) -> Outcomes:
    first, probability = problem.first_outcome, problem.probability
    if mixture:
        probability = probability * np.repeat(mixture.weights, np.diff(first))
        first = first[problem.first_pair]
        probability /= np.repeat(mixture.totals(problem.first_pair), np.diff(first))
    starts = start_states(problem, anywhere)
    return Outcomes(
        np.append(first, first[-1] + (starts + 1 if anywhere else len(starts))),
        np.append(probability, np.ones(len(starts)) if anywhere else problem.start[starts]),
        np.concatenate((problem.next_state, starts), dtype=np.uint32, casting="unsafe"),
    )


@lru_cache(maxsize=2)
def plain_aliases(problem: SSP, anywhere: bool) -> Aliases:
    """Return the tables for all but randomised policies. The seeds of one problem share them."""
    return build_aliases(outcomes_of(problem, anywhere), problem.states)


def build_aliases(outcomes: Outcomes, goal: int) -> Aliases:
    slots = 2 ** np.ceil(np.log2(np.diff(outcomes.first))).astype(np.int64)
    aliases = Aliases(
        goal=goal,
        start_row=len(slots) - 1,
        first_slot=offsets(slots)[:-1].astype(np.uint32),
        slot_mask=(slots - 1).astype(np.uint32),
        threshold=np.zeros(slots.sum(), np.uint64),
        choice=np.zeros((slots.sum(), 2, 2), np.uint32),
    )
    _fill(aliases, outcomes, np.empty(slots.max()), np.empty(slots.max(), np.int64))
    return aliases


@helper
def draw(aliases: Aliases, stream: Words, row: Index) -> tuple[Index, Index]:
    """Return an outcome of `row` and its next state, from one random word and with no branch."""
    word = random_word(stream)
    slot = aliases.first_slot[row] + (word & aliases.slot_mask[row])
    side = np.uint64(word >= aliases.threshold[slot])
    return aliases.choice[slot, side, 0], aliases.choice[slot, side, 1]


@helper
def expect(aliases: Aliases, first_row: int, end_row: int) -> None:
    """Ask the processor to fetch these rows from memory, as one will be drawn from next."""
    first, end = aliases.first_slot[first_row], aliases.first_slot[end_row]
    prefetch(aliases.slot_mask, first_row, end_row)
    prefetch(aliases.threshold, first, end)
    prefetch(aliases.choice, first, end)


@brief_kernel
def _fill(aliases: Aliases, outcomes: Outcomes, mass: Floats, queue: Ints) -> None:
    """Vose's method: light slots stack up from the front of the queue, heavy ones from the back."""
    for row in range(aliases.start_row + 1):
        first, end = outcomes.first[row], outcomes.first[row + 1]
        base, slots = np.int64(aliases.first_slot[row]), np.int64(aliases.slot_mask[row]) + 1
        light, heavy = 0, slots
        for slot in range(slots):
            outcome = min(first + slot, end - 1)
            mass[slot] = outcomes.probability[outcome] * slots if first + slot < end else 0.0
            for side in range(2):
                aliases.choice[base + slot, side, 0] = outcome
                aliases.choice[base + slot, side, 1] = outcomes.next_state[outcome]
            if mass[slot] < 1:
                queue[light] = slot
                light += 1
            else:
                heavy -= 1
                queue[heavy] = slot
        while light > 0 and heavy < slots:
            slot, donor = queue[light - 1], queue[heavy]
            aliases.threshold[base + slot] = np.uint64(mass[slot] * 2.0**64)
            for field in range(2):
                aliases.choice[base + slot, 1, field] = aliases.choice[base + donor, 0, field]
            mass[donor] = max(mass[donor] - (1 - mass[slot]), 0.0)
            if mass[donor] < 1:
                queue[light - 1] = donor
                heavy += 1
            else:
                light -= 1


def new_lanes(states: int) -> Words:
    """A state's *lane* is a copy of the alias table of the row that it last drew from.

    A step must wait for the one before, so its time is that of its longest chain of reads. In the
    full tables that chain is state, row, slot, side. In a lane it is state, side.
    """
    return np.zeros(states * int(_WIDTH), np.uint64)


@helper
def draw_in_lane(
    aliases: Aliases, lanes: Words, stream: Words, state: Index, row: Index
) -> tuple[Index, Index]:
    """Return an outcome of `row`, which is one of `state`'s, and its next state."""
    lane = state * _WIDTH
    if lanes[lane + _ROW] != row + _ONE:
        if aliases.slot_mask[row] <= _MASK:
            _copy(aliases, lanes, lane, row)
        return draw(aliases, stream, row)
    word = random_word(stream)
    slot = lane + (word & _MASK)
    choice = lanes[slot + (_ABOVE if word >= lanes[slot + _THRESHOLD] else _BELOW)]
    return np.uint32(choice), np.uint32(choice >> _HALF)


@helper
def _copy(aliases: Aliases, lanes: Words, lane: Index, row: Index) -> None:
    lanes[lane + _ROW] = row + _ONE
    for index in range(_MASK + _ONE):
        slot, here = aliases.first_slot[row] + (index & aliases.slot_mask[row]), lane + index
        lanes[here + _THRESHOLD] = aliases.threshold[slot]
        lanes[here + _BELOW] = aliases.choice[slot, 0, 0] + (aliases.choice[slot, 0, 1] << _HALF)
        lanes[here + _ABOVE] = aliases.choice[slot, 1, 0] + (aliases.choice[slot, 1, 1] << _HALF)
