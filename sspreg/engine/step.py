"""The step engine: one draw for each step."""

import numpy as np

from sspreg.engine.aliases import Aliases, draw, draw_in_lane
from sspreg.engine.rules import Rules, is_sink
from sspreg.support.numerics.arrays import Index, Indices, Ints, Words
from sspreg.support.numerics.jit import helper, trusting_kernel

# The fields of a clock, which says where play stands. Between episodes, STATE is the goal.
# AGE counts the steps of the interval; DUE is set once a visit limit has been reached.
STATE, AGE, LAYER, DUE, EPISODES, STEPS, INTERVALS = range(7)
CLOCK_FIELDS = 7

NO_INDICES = np.empty(0, np.uint32)


@trusting_kernel
def walk(
    aliases: Aliases,
    pair_of: Indices,
    next_state: Indices,
    lanes: Words,
    rules: Rules,
    counts: Ints,
    clock: Ints,
    stream: Words,
    until: tuple[int, int, int],
    script: Indices,
) -> bool:
    """Play until the plan expires, and then return True, or `until` (episodes, steps, intervals).

    `counts` has an entry for each outcome of the world, then one for each state in which an
    episode was stopped. A `script` of outcomes, as far as it goes, is followed instead of drawing.
    `pair_of` has each outcome's pair, or is empty if the rows of the tables are the pairs.
    """
    last_episode, last_step, last_interval = until
    state, age, layer, due = np.uint32(clock[STATE]), clock[AGE], clock[LAYER], clock[DUE] != 0
    episodes, steps, intervals = clock[EPISODES], clock[STEPS], clock[INTERVALS]
    goal, cursor, expired = np.uint32(aliases.goal), 0, False
    rows_are_pairs, stops = len(pair_of) == 0, counts[len(next_state) :]
    while not expired and steps < last_step:
        if state == goal:
            if episodes >= last_episode:
                break
            if cursor < len(script):
                outcome, state = script[cursor], next_state[script[cursor]]
            else:
                outcome, state = draw(aliases, stream, np.uint32(aliases.start_row))
            cursor += 1
            counts[outcome] += 1
            if is_sink(rules, state):
                expired, state, episodes = _sink(rules, stops, state), goal, episodes + 1
                continue
            if rules.hand_back[state]:
                expired = True
                break
        intervals += age == 0
        rows, began = rules.rows[layer], steps
        stop = steps + min(rules.layer_ends[layer] - age, last_step - steps)
        while True:  # the hot loop: the steps of one layer
            row = rows[state]
            if cursor < len(script):
                outcome, state = script[cursor], next_state[script[cursor]]
            else:
                outcome, state = draw_in_lane(aliases, lanes, stream, state, row)
            cursor += 1
            steps += 1
            counts[outcome] += 1
            pair = row if rows_are_pairs else pair_of[outcome]  # a lookup would be slower
            rules.room[pair] -= 1
            if rules.room[pair] == 0:
                due = True
                break
            if state == goal or steps == stop or rules.hand_back[state]:
                break
        age += steps - began
        layer += age == rules.layer_ends[layer]
        if layer == len(rules.layer_ends) and rules.cut_off and state != goal:
            stops[state] += 1
            state = goal
        elif is_sink(rules, state):
            due, state = _sink(rules, stops, state) or due, goal
        episodes += state == goal
        if state == goal or layer == len(rules.layer_ends):
            age = layer = 0
            expired = due or intervals >= last_interval
        expired = expired or (due and rules.at_once) or rules.hand_back[state]
    clock[STATE], clock[AGE], clock[LAYER], clock[DUE] = state, age, layer, due
    clock[EPISODES], clock[STEPS], clock[INTERVALS] = episodes, steps, intervals
    return expired


@helper
def _sink(rules: Rules, stops: Ints, state: Index) -> bool:
    """End an episode in a sink, and return whether that has used up the sink's room."""
    stops[state] += 1
    rules.sink_room[state] -= 1
    return rules.sink_room[state] == 0


@trusting_kernel
def begin_episode(aliases: Aliases, counts: Ints, clock: Ints, stream: Words) -> None:
    """Draw a start state."""
    outcome, clock[STATE] = draw(aliases, stream, aliases.start_row)
    counts[outcome] += 1
