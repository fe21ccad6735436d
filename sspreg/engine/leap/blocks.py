"""A block of episodes under one plan, sampled all at once and known only by its counts.

Stage 0 of a block is the draw of the start states, and stage t is step t of every episode that
is still under way.
"""

from typing import Any, NamedTuple

import numpy as np

from sspreg.engine.aliases import draw
from sspreg.engine.rules import Rules, is_sink
from sspreg.engine.step import EPISODES, INTERVALS, STEPS
from sspreg.engine.world import World
from sspreg.support.numerics.arrays import Indices, Ints, Words
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.sampling import binomial, hypergeometric


class Block(NamedTuple):
    """Entries (outcome, count), stage by stage; within a stage, those of a state are adjacent."""

    stage_ends: Ints
    outcome: Indices
    whole: Ints  # the episodes of the block that drew this outcome at this stage
    part: Ints  # those of them in the leading part, which is under examination
    # scratch space, all zero between calls
    tokens: Ints  # 2 × (states + 1): episodes in each state, now and at the next stage
    occupied: Ints  # 2 × (states + 1): the states that have tokens
    visits: Ints  # for each pair


def new_block(world: World, pairs: int, stages: int, entries: int) -> Block:
    """Reserve room for a block. Memory is taken only as entries are written."""
    return Block(
        stage_ends=np.empty(stages + 1, np.int64),
        outcome=np.empty(entries, np.uint32),
        whole=np.empty(entries, np.int64),
        part=np.empty(entries, np.int64),
        tokens=np.zeros((2, world.goal + 1), np.int64),
        occupied=np.zeros((2, world.goal + 1), np.int64),
        visits=np.zeros(pairs, np.int64),
    )


@helper
def layer_of_stage(rules: Rules, stage: int, layer: int) -> int:
    """Return the layer that stage ≥ 1 plays, given that of the stage before."""
    age = (stage - 1) % rules.layer_ends[-1]
    return 0 if age == 0 else layer + (age == rules.layer_ends[layer])


@kernel
def flow(world: World, rules: Rules, block: Block, stream: Words, episodes: int, depth: int) -> int:
    """Sample the first `depth` steps of `episodes` episodes, and return the number of stages.

    The whole block is left as the part under examination.
    """
    block.tokens[0, world.goal], block.occupied[0, 0] = episodes, world.goal
    stage = size = layer = 0
    occupied = 1
    while occupied and stage <= depth:
        now, following, began = stage % 2, 1 - stage % 2, size
        layer = layer_of_stage(rules, stage, layer) if stage else 0
        for index in range(occupied):
            state = block.occupied[now, index]
            row: Any = np.int64(rules.rows[layer, state]) if stage else world.start_row
            size = _scatter(world, block, stream, row, block.tokens[now, state], size)
            block.tokens[now, state] = 0
        occupied = 0
        for entry in range(began, size):
            block.part[entry] = block.whole[entry]
            state = world.next_state[block.outcome[entry]]
            if state != world.goal and not rules.hand_back[state] and stage < depth:
                if block.tokens[following, state] == 0:
                    block.occupied[following, occupied] = state
                    occupied += 1
                block.tokens[following, state] += block.whole[entry]
        block.stage_ends[stage] = size
        stage += 1
    return stage


@helper
def _scatter(world: World, block: Block, stream: Words, row: int, tokens: int, size: int) -> int:
    """Append one multinomial draw over the outcomes of `row`, and return the block's new size."""
    first, end = world.first_outcome[row], world.first_outcome[row + 1]
    if tokens <= end - first:
        for entry in range(size, size + tokens):
            block.outcome[entry], block.whole[entry] = draw(world.aliases, stream, row)[0], 1
        return size + tokens
    for index in range(first, end):
        count = binomial(stream, tokens, world.share[index]) if index < end - 1 else tokens
        if count:
            block.outcome[size], block.whole[size] = world.rarest_first[index], count
            size += 1
            tokens -= count
    return size


@kernel
def lead(world: World, block: Block, stream: Words, stages: int, episodes: int) -> None:
    """Make the block's first `episodes` episodes the part under examination.

    Episodes are exchangeable, so given the counts, the part's share of what happened in one state
    at one stage is multivariate hypergeometric.
    """
    block.tokens[0, world.goal] = episodes
    entry = 0
    for stage in range(stages):
        now, end = stage % 2, block.stage_ends[stage]
        while entry < end:
            state, last, others = world.source[block.outcome[entry]], entry, 0
            while last < end and world.source[block.outcome[last]] == state:
                others += block.whole[last]
                last += 1
            tokens, block.tokens[now, state] = block.tokens[now, state], 0
            for index in range(entry, last):
                others -= block.whole[index]
                taken = hypergeometric(stream, block.whole[index], others, tokens)
                block.part[index] = taken
                tokens -= taken
                block.tokens[1 - now, world.next_state[block.outcome[index]]] += taken
            entry = last
    for state in range(world.goal + 1):
        block.tokens[0, state] = block.tokens[1, state] = 0


@kernel
def keep(block: Block, stages: int, leading: bool) -> int:
    """Shrink the block to its leading part or to the rest, and return its number of stages."""
    size = entry = 0
    for stage in range(stages):
        began = size
        while entry < block.stage_ends[stage]:
            count = block.part[entry] if leading else block.whole[entry] - block.part[entry]
            if count:
                block.outcome[size], block.whole[size] = block.outcome[entry], count
                size += 1
            entry += 1
        if size == began:
            return stage
        block.stage_ends[stage] = size
    return stages


@kernel
def accept(
    world: World,
    rules: Rules,
    block: Block,
    counts: Ints,
    clock: Ints,
    stages: int,
    last_step: int,
) -> bool:
    """Add the part under examination to the record and return True, if nothing happens in it.

    Something happens if it reaches a visit limit, passes `last_step`, arrives where control is
    handed back, fills a sink, or holds an episode that was not followed to its end.
    """
    starts, size = block.stage_ends[0], block.stage_ends[stages - 1]
    horizon = rules.layer_ends[-1]
    cut_off = rules.cut_off and stages - 1 == horizon
    episodes = finished = steps = intervals = 0
    eventful = False
    for entry in range(starts):
        episodes += block.part[entry]
    for stage in range(1, stages):
        began = steps
        for entry in range(block.stage_ends[stage - 1], block.stage_ends[stage]):
            outcome, count = block.outcome[entry], block.part[entry]
            steps += count
            block.visits[world.pair[outcome]] += count
            if world.next_state[outcome] == world.goal or (cut_off and stage == horizon):
                finished += count
        if (stage - 1) % horizon == 0:
            intervals += steps - began
    for entry in range(starts, size):
        pair = world.pair[block.outcome[entry]]
        eventful = eventful or block.visits[pair] >= rules.room[pair]
        block.visits[pair] = 0
    if len(rules.sink_room):
        sunk, fills_one = _sunk(world, rules, block, size)
        finished, eventful = finished + sunk, eventful or fills_one
    if eventful or finished < episodes or clock[STEPS] + steps > last_step:
        return False

    for entry in range(size):
        outcome, count = block.outcome[entry], block.part[entry]
        counts[outcome] += count
        if entry >= starts:
            rules.room[world.pair[outcome]] -= count
        state = world.next_state[outcome]
        if cut_off and entry >= block.stage_ends[stages - 2] and state != world.goal:
            counts[len(world.next_state) + state] += count
        elif is_sink(rules, state):
            counts[len(world.next_state) + state] += count
            rules.sink_room[state] -= count
    clock[EPISODES] += episodes
    clock[STEPS] += steps
    clock[INTERVALS] += intervals
    return True


@helper
def _sunk(world: World, rules: Rules, block: Block, size: int) -> tuple[int, bool]:
    """Return how many episodes of the part end in a sink, and whether they fill one."""
    arrivals, sunk, fills_one = block.tokens[0], 0, False
    for entry in range(size):
        state = world.next_state[block.outcome[entry]]
        if is_sink(rules, state):
            arrivals[state] += block.part[entry]
            sunk += block.part[entry]
            fills_one = fills_one or arrivals[state] >= rules.sink_room[state]
    for state in range(len(arrivals)):
        arrivals[state] = 0
    return sunk, fills_one
