"""A copy, for each state, of the alias table of the row that it last drew from.

A step must wait for the one before, so its time is that of its longest chain of reads. In the full
tables that chain is state, row, slot, side. In a lane it is state, side. The outcome is the same.
"""

import numpy as np

from sspreg.engine.aliases import Aliases, draw
from sspreg.support.numerics.arrays import Index, Words
from sspreg.support.numerics.jit import helper
from sspreg.support.numerics.sampling import random_word

_SLOTS = 4  # a row with more is drawn from the full tables each time
# A lane's words: each slot's threshold; its choice below that; its choice above; the row plus 1.
# A choice has the next state in its high half, and the outcome in its low half.
_THRESHOLD, _BELOW, _ABOVE, _ROW, _WIDTH = (np.uint64(_SLOTS * part) for part in range(5))
_MASK, _HALF, _ONE = np.uint64(_SLOTS - 1), np.uint64(32), np.uint64(1)


def new_lanes(states: int) -> Words:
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
