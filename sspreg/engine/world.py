"""The true model, laid out for sampling."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspreg.numerics.arrays import Floats, Index, Indices, Ints, Words, offsets, owners
from sspreg.numerics.jit import brief_kernel, helper
from sspreg.numerics.prefetch import prefetch
from sspreg.numerics.sampling import random_word
from sspreg.problem.model import SSP


class World(NamedTuple):
    """Rows of outcomes to draw from: a row for each pair and, last, the start distribution.

    The start states are outcomes too, numbered after the problem's. Under the uniform policy a
    row is a state, with the outcomes of all its actions.
    """

    goal: int
    start_row: int
    first_outcome: Ints  # for each row
    # for each outcome
    probability: Floats
    pair: Indices
    source: Indices
    next_state: Indices
    # A multinomial draw visits a row's outcomes rarest first. Each then takes at most half of what
    # is left, and no small probability is computed as 1 minus a large one.
    rarest_first: Indices
    share: Floats
    # Walker's alias tables, padded to a power of two so that a bit mask picks the slot
    first_slot: Indices
    slot_mask: Indices
    threshold: Words
    choice: Indices  # slot × (below the threshold, above it) × (outcome, next state)


@lru_cache(maxsize=1)
def plain_world(problem: SSP) -> World:
    """Return the world for all but the uniform policy. The seeds of one problem share it."""
    return build_world(problem)


def build_world(problem: SSP, uniform: bool = False) -> World:
    first, probability = problem.first_outcome, problem.probability
    source = problem.state_of_pair[problem.pair_of_outcome]
    if uniform:
        first = first[problem.first_pair]
        probability = probability / np.diff(problem.first_pair)[source]
    starts = np.flatnonzero(problem.start)
    first = np.append(first, first[-1] + len(starts))
    probability = np.append(probability, problem.start[starts])
    slots = 2 ** np.ceil(np.log2(np.diff(first))).astype(np.int64)
    world = World(
        goal=problem.states,
        start_row=len(first) - 2,
        first_outcome=first,
        probability=probability,
        pair=np.append(problem.pair_of_outcome, np.zeros_like(starts)).astype(np.uint32),
        source=np.append(source, np.full_like(starts, problem.states)).astype(np.uint32),
        next_state=np.append(problem.next_state, starts).astype(np.uint32),
        rarest_first=np.lexsort((probability, owners(first))).astype(np.uint32),
        share=np.empty(len(probability)),
        first_slot=offsets(slots)[:-1].astype(np.uint32),
        slot_mask=(slots - 1).astype(np.uint32),
        threshold=np.zeros(slots.sum(), np.uint64),
        choice=np.zeros((slots.sum(), 2, 2), np.uint32),
    )
    _fill_tables(world, np.empty(slots.max()), np.empty(slots.max(), np.int64))
    return world


@helper
def draw(world: World, stream: Words, row: Index) -> tuple[Index, Index]:
    """Return an outcome of `row` and its next state, from one random word and with no branch."""
    word = random_word(stream)
    slot = world.first_slot[row] + (word & world.slot_mask[row])
    side = np.uint64(word >= world.threshold[slot])
    return world.choice[slot, side, 0], world.choice[slot, side, 1]


@helper
def expect(world: World, first_row: int, end_row: int, cost: Floats, counts: Ints) -> None:
    """Get ready to draw an outcome from one of these rows, and to read its cost and count it."""
    first, end = world.first_slot[first_row], world.first_slot[end_row]
    prefetch(world.slot_mask, first_row, end_row)
    prefetch(world.threshold, first, end)
    prefetch(world.choice, first, end)
    first_outcome, end_outcome = world.first_outcome[first_row], world.first_outcome[end_row]
    prefetch(cost, first_outcome, end_outcome)
    prefetch(counts, first_outcome, end_outcome)


@brief_kernel
def _fill_tables(world: World, mass: Floats, queue: Ints) -> None:
    for row in range(world.start_row + 1):
        first, end = world.first_outcome[row], world.first_outcome[row + 1]
        left = 0.0
        for index in range(end - 1, first - 1, -1):
            left += world.probability[world.rarest_first[index]]
            world.share[index] = world.probability[world.rarest_first[index]] / left

        # Vose's method: light slots stack up from the front of the queue, heavy ones from the back.
        base, slots = np.int64(world.first_slot[row]), np.int64(world.slot_mask[row]) + 1
        light, heavy = 0, slots
        for slot in range(slots):
            outcome = min(first + slot, end - 1)
            mass[slot] = world.probability[outcome] * slots if first + slot < end else 0.0
            for side in range(2):
                world.choice[base + slot, side, 0] = outcome
                world.choice[base + slot, side, 1] = world.next_state[outcome]
            if mass[slot] < 1:
                queue[light] = slot
                light += 1
            else:
                heavy -= 1
                queue[heavy] = slot
        while light > 0 and heavy < slots:
            slot, donor = queue[light - 1], queue[heavy]
            world.threshold[base + slot] = np.uint64(mass[slot] * 2.0**64)
            for field in range(2):
                world.choice[base + slot, 1, field] = world.choice[base + donor, 0, field]
            mass[donor] = max(mass[donor] - (1 - mass[slot]), 0.0)
            if mass[donor] < 1:
                queue[light - 1] = donor
                heavy += 1
            else:
                light -= 1
