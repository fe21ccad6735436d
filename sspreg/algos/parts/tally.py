"""A sparse empirical model that compiled code can add one step to, in constant time.

An *exit* is a step to another state or to the goal.
"""

import math
from typing import NamedTuple

import numpy as np

from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, Ints, Records, Small, owners, records
from sspreg.support.numerics.graph import Graph
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.numerics.memory import prefetch

BLOCK = 16  # moves are given to a state this many at a time, so that its own lie together


class StateCounts:
    visits: int
    exits: int
    newest_move: int  # the last entry of `moves` that this state has taken
    cost: float  # the sum


class PairCounts:
    visits: int
    exits: int
    head: Small  # the first of its moves
    cost: float  # the mean
    cost_variance: float


class Move:
    """A next state that a pair has led to."""

    next_state: Small
    link: Small  # the pair's next move; entry 0 ends a list
    count: float


class Totals:
    steps: int
    episodes: int
    moves: int  # the entries given out
    visited: int  # how many states
    cost: float
    cost_square: float
    cheapest: float  # step


class Tally(NamedTuple):
    first_pair: Ints
    states: Records[StateCounts]
    pairs: Records[PairCounts]
    moves: Records[Move]
    visited: Ints  # the states in which an action has been tried
    totals: Records[Totals]  # just one


def new_tally(first_pair: Ints) -> Tally:
    states, pairs = len(first_pair) - 1, int(first_pair[-1])
    tally = Tally(
        first_pair,
        records(StateCounts, states),
        records(PairCounts, pairs),
        records(Move, BLOCK * (states + 2)),
        np.zeros(states, np.int64),
        records(Totals, 1),
    )
    tally.totals[0].cheapest = math.inf
    return tally


@helper
def count_step(tally: Tally, state: int, pair: int, cost: float, next_state: int) -> None:
    """Add a step. If the tally then `is_full`, the caller must make room before the next one."""
    totals, here, played = tally.totals[0], tally.states[state], tally.pairs[pair]
    if here.visits == 0:
        tally.visited[totals.visited] = state
        totals.visited += 1
    totals.steps += 1
    totals.episodes += next_state == len(tally.states)
    totals.cost += cost
    totals.cost_square += cost * cost
    totals.cheapest = min(totals.cheapest, cost)
    here.visits += 1
    here.cost += cost
    played.visits += 1
    if next_state != state:
        here.exits += 1
        played.exits += 1
    surprise = cost - played.cost
    if surprise != 0 or played.cost_variance != 0:  # Welford's update
        played.cost += surprise / played.visits
        square = surprise * (cost - played.cost)
        played.cost_variance += (square - played.cost_variance) / played.visits

    move = played.head
    while move and tally.moves[move].next_state != next_state:
        move = tally.moves[move].link
    if not move:
        if here.newest_move % BLOCK == 0:
            here.newest_move = totals.moves
            totals.moves += BLOCK
        move = here.newest_move = here.newest_move + 1
        tally.moves[move].next_state, tally.moves[move].link = next_state, played.head
        played.head = move
    tally.moves[move].count += 1


@helper
def next_moments(tally: Tally, values: Floats, pair: int) -> tuple[float, float, float]:
    """Return the mean, the variance and the least of `values` over a pair's next states."""
    played, moves = tally.pairs[pair], tally.moves
    origin = least = values[moves[played.head].next_state]
    shift = square = 0.0
    move = moves[played.head].link
    while move:
        value = values[moves[move].next_state]
        shift += moves[move].count * (value - origin)
        square += moves[move].count * (value - origin) ** 2
        least, move = min(least, value), moves[move].link
    share = 1 / played.visits
    return origin + shift * share, max(square * share - (shift * share) ** 2, 0.0), least


@helper
def expect_state(tally: Tally, state: int) -> None:
    """Ask the processor to fetch a state's counts from memory, as they will be read next."""
    prefetch(tally.pairs, tally.first_pair[state], tally.first_pair[state + 1] + 1)
    newest = tally.states[state].newest_move
    prefetch(tally.moves, newest - (newest - 1) % BLOCK, newest + 4)


@helper
def is_full(tally: Tally) -> bool:
    return tally.totals[0].moves + BLOCK >= len(tally.moves)


def with_room(tally: Tally, moves: int) -> Tally:
    """Return the tally with room for at least this many moves."""
    if moves < len(tally.moves):
        return tally
    grown = records(Move, 2 * moves)
    grown[: len(tally.moves)] = tally.moves
    return tally._replace(moves=grown)


def brought_up_to(tally: Tally, experience: Experience, episodes: int) -> Tally:
    """Return a tally with the counts of `experience`, for a learner that has begun to hold plans.

    An experience does not record the cost of the cheapest step, so the tally keeps its own.
    """
    size, first, pair = len(experience.count), experience.first, experience.pair
    tally = with_room(tally, size + 1)
    states, pairs, moves, totals = tally.states, tally.pairs, tally.moves, tally.totals[0]
    entry, listed = np.arange(size), slice(1, size + 1)
    moves["next_state"][listed], moves["count"][listed] = experience.next_state, experience.count
    moves["link"][listed] = np.where(entry == first[pair], 0, entry)
    pairs["head"] = np.where(experience.visits > 0, first[1:], 0)
    pairs["cost"], pairs["cost_variance"] = experience.mean_cost, experience.cost_variance
    pairs["visits"] = pairs["exits"] = experience.visits
    stays = experience.next_state == owners(tally.first_pair)[pair]
    pairs["exits"][pair[stays]] -= experience.count[stays]
    for name in ("visits", "exits"):
        states[name] = np.add.reduceat(pairs[name], tally.first_pair[:-1])
    states["cost"] = np.add.reduceat(experience.cost_sum, tally.first_pair[:-1])
    visited = np.flatnonzero(states["visits"])
    tally.visited[: len(visited)] = visited
    totals.steps, totals.episodes = experience.steps, episodes
    totals.moves, totals.visited = size, len(visited)
    totals.cost, totals.cost_square = experience.cost_sum.sum(), experience.cost_square_sum.sum()
    return tally


def seen_graph(tally: Tally) -> Graph:
    """Return the next states that each pair has led to."""
    first, next_state = (
        np.zeros(len(tally.pairs) + 1, np.int64),
        np.empty(len(tally.moves), np.int64),
    )
    _list_moves(tally, first, next_state)
    return Graph(tally.first_pair, first, next_state[: first[-1]])


@kernel
def _list_moves(tally: Tally, first: Ints, next_state: Ints) -> None:
    size = 0
    for pair in range(len(tally.pairs)):
        move = tally.pairs[pair].head
        while move:
            next_state[size], move = tally.moves[move].next_state, tally.moves[move].link
            size += 1
        first[pair + 1] = size
