"""The kinds of segment that a plan's play is made of, with the chance of each end: see segments.py.

A *round* is the draw of a start, if the last episode has ended, followed by one interval. Once it
has reached the goal, its remaining steps do nothing. Rounds follow one another as the steps of a
Markov chain do. For a plan without a horizon, a round has a single step.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sspreg.engine.leap.segments import STAYS, Nodes
from sspreg.engine.rules import Rules
from sspreg.engine.world import World
from sspreg.learning.plan import NEVER
from sspreg.support.numerics.arrays import Bools, Floats, Ints, entries_of, owners

MOST_STATES = 128  # in a region; the work for each node grows as their cube
MOST_LAYERS = 64
MOST_STEPS = 2**52  # in one path, as the samplers are exact up to there
# After the pairs and the states, these are the last counters. An exit leaves the region.
EPISODES, STEPS, EXITS = -3, -2, -1


class Grammar:
    """The nodes of a plan, within a region of states around the one that play is in.

    The region's states are followed by the goal, and then by one state for all that is outside.
    """

    def __init__(self, world: World, rules: Rules, state: int) -> None:
        self.states = np.append(_region(world, rules, state), world.goal)
        self.goal, self.outside = len(self.states) - 1, len(self.states)
        self.local = np.full(world.goal + 1, self.outside)
        self.local[self.states] = np.arange(self.outside)
        self.local[np.flatnonzero(rules.sink_room)] = self.goal
        self.has_horizon = rules.layer_ends[-1] != NEVER
        lengths = np.diff(rules.layer_ends, prepend=0).tolist() if self.has_horizon else [1]
        self.round_steps = sum(lengths)

        self.rows = np.full((1 + len(lengths), self.outside + 1), STAYS)
        self.rows[0, self.goal] = world.start_row
        self.rows[1:, : self.goal] = rules.rows[:, self.states[:-1]]
        self.counters, self.tally = self._counters(world, rules)
        self.halves = [(STAYS, STAYS)] * len(self.rows)
        leaves = [self._leaf(world, rows) for rows in self.rows]
        self.chances = [chances for chances, _ in leaves]
        self.loads = [loads for _, loads in leaves]  # what a segment is expected to add to counters

        whole_round = 0
        for layer, length in enumerate(lengths):
            whole_round = self._joined(whole_round, self._repeated(1 + layer, length))
        self.doublings = [whole_round]  # the nodes of 1, 2, 4, ... rounds

    def double(self) -> bool:
        """Add the node of twice as many rounds, unless it would be too long."""
        if self.round_steps << (len(self.doublings) + 1) > MOST_STEPS:
            return False
        self.doublings.append(self._joined(self.doublings[-1], self.doublings[-1]))
        return True

    def nodes(self) -> Nodes:
        return Nodes(self.rows, np.array(self.halves), np.array(self.chances), self.local)

    def _joined(self, left: int, right: int) -> int:
        chances = self.chances[left] @ self.chances[right]
        chances /= chances.sum(axis=1, keepdims=True)  # or rounding would double with the length
        chances[chances < 1e-150] = 0  # so that no product of two can underflow
        self.halves.append((left, right))
        self.chances.append(chances)
        self.loads.append(self.loads[left] + self.chances[left] @ self.loads[right])
        return len(self.halves) - 1

    def _repeated(self, node: int, times: int) -> int:
        if times == 1:
            return node
        half = self._repeated(node, times // 2)
        even = self._joined(half, half)
        return self._joined(even, node) if times % 2 else even

    def _counters(self, world: World, rules: Rules) -> tuple[Ints, csr_array]:
        """Return the counters that this plan can raise, and which ones each outcome raises by 1.

        There is a counter for each pair and each state, then EPISODES, STEPS and EXITS. That of a
        state counts the arrivals there, if it is a sink.
        """
        pairs = len(rules.room)
        total = pairs + world.goal + 3
        _, outcomes = entries_of(world.first_outcome, np.unique(self.rows[self.rows != STAYS]))
        state = world.next_state[outcomes].astype(np.int64)
        is_step, ends = world.source[outcomes] != world.goal, self.local[state] == self.goal
        raised: list[tuple[Bools, Any]] = [
            (is_step, world.pair[outcomes]),
            (ends & (state != world.goal), pairs + state),
            (ends, total + EPISODES),
            (is_step, total + STEPS),
            (self.local[state] == self.outside, total + EXITS),
        ]
        outcome = np.concatenate([outcomes[which] for which, _ in raised])
        counter = np.concatenate([np.broadcast_to(to, len(state))[which] for which, to in raised])
        counters, column = np.unique(counter, return_inverse=True)
        shape = len(counters), len(world.next_state)
        return counters, csr_array((np.ones(len(outcome), np.int64), (column, outcome)), shape)

    def _leaf(self, world: World, rows: Ints) -> tuple[Floats, Floats]:
        drawing = np.flatnonzero(rows != STAYS)
        first, outcomes = entries_of(world.first_outcome, rows[drawing])
        source, probability = drawing[owners(first)], world.probability[outcomes]
        chances = np.diag((rows == STAYS).astype(float))
        np.add.at(chances, (source, self.local[world.next_state[outcomes]]), probability)
        drawn = csr_array((probability, (outcomes, source)), (len(world.next_state), len(rows)))
        return chances, (self.tally @ drawn).toarray().T


def _region(world: World, rules: Rules, state: int) -> Ints:
    """Return the states nearest to `state` that the plan can get to and act in."""
    found = {state: None}
    for here in (queue := [state]):
        rows = [world.start_row] if here == world.goal else set(rules.rows[:, here].tolist())
        for row in sorted(rows):
            for there in world.next_state[slice(*world.first_outcome[row : row + 2])].tolist():
                if len(rules.sink_room) and rules.sink_room[there]:
                    there = world.goal
                if there not in found and not rules.hand_back[there] and len(found) <= MOST_STATES:
                    found[there] = None
                    queue.append(there)
    return np.array([there for there in found if there != world.goal], np.int64)
