"""A copy, for each state, of the alias table of the row that it last drew from.

A step must wait for the one before, so its time is that of its longest chain of reads. From the
world that chain is state, row, slot, side. From a lane it is state, side. The outcome is the same.
"""

import numpy as np

from sspreg.engine.world import World, draw
from sspreg.numerics.arrays import Index, Words
from sspreg.numerics.jit import helper
from sspreg.numerics.sampling import random_word

_SLOTS = 4  # a row with more is drawn from the world each time
# A lane's words: each slot's threshold; its choice below that; its choice above; the row plus 1.
# A choice has the next state in its high half, and the outcome in its low half.
_THRESHOLD, _BELOW, _ABOVE, _ROW, _WIDTH = (np.uint64(_SLOTS * part) for part in range(5))
_MASK, _HALF, _ONE = np.uint64(_SLOTS - 1), np.uint64(32), np.uint64(1)


def new_lanes(states: int) -> Words:
    return np.zeros(states * int(_WIDTH), np.uint64)


@helper
def draw_in_lane(
    world: World, lanes: Words, stream: Words, state: Index, row: Index
) -> tuple[Index, Index]:
    """Return an outcome of `row`, which is one of `state`'s, and its next state."""
    lane = state * _WIDTH
    if lanes[lane + _ROW] != row + _ONE:
        if world.slot_mask[row] <= _MASK:
            _copy(world, lanes, lane, row)
        return draw(world, stream, row)
    word = random_word(stream)
    slot = lane + (word & _MASK)
    choice = lanes[slot + (_ABOVE if word >= lanes[slot + _THRESHOLD] else _BELOW)]
    return np.uint32(choice), np.uint32(choice >> _HALF)


@helper
def _copy(world: World, lanes: Words, lane: Index, row: Index) -> None:
    lanes[lane + _ROW] = row + _ONE
    for index in range(_MASK + _ONE):
        slot, here = world.first_slot[row] + (index & world.slot_mask[row]), lane + index
        lanes[here + _THRESHOLD] = world.threshold[slot]
        lanes[here + _BELOW] = world.choice[slot, 0, 0] + (world.choice[slot, 0, 1] << _HALF)
        lanes[here + _ABOVE] = world.choice[slot, 1, 0] + (world.choice[slot, 1, 1] << _HALF)
