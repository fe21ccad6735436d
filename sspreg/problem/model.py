"""The stochastic shortest path problem: sparse, immutable and checked when it is assembled."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sspreg.errors import InputError, listing
from sspreg.numerics.arrays import Bools, Floats, Ints, offsets, owners

MAX_STATES = 1_000_000
MAX_OUTCOMES = 5_000_000
MAX_COST = 1e100
GOAL = -1  # how callers of `assemble` name the goal


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the states of a map or a track lie, for drawing."""

    walls: Bools  # rows × columns
    goals: Bools  # rows × columns
    cell: Ints  # the (row, column) of each state
    shown: Bools  # the states that stand for their cell: on a track, those at rest
    arrows: dict[str, tuple[int, int]]  # the (row, column) direction of each action


@dataclass(frozen=True, eq=False)
class SSP:
    """States 0 to S−1 and the goal S; each state has actions, and each action has outcomes.

    A *pair* is a state with one of its actions. Action a of state s is pair `first_pair[s] + a`,
    and pair i has the outcomes from `first_outcome[i]` up to `first_outcome[i + 1]`, sorted by
    next state. A random cost is several outcomes with one next state.
    """

    name: str
    first_pair: Ints
    first_outcome: Ints
    probability: Floats
    next_state: Ints
    cost: Floats
    start: Floats
    state_names: NDArray[Any]
    action_names: NDArray[Any]  # one for each pair
    layout: Layout | None = None
    notes: tuple[str, ...] = field(default=())  # what was repaired or dropped on the way in
    rescaled: bool = False  # whether learners see costs below 1 scaled up as well

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @property
    def states(self) -> int:
        """The number of states without the goal, which is also the goal's index."""
        return len(self.first_pair) - 1

    @property
    def pairs(self) -> int:
        return len(self.first_outcome) - 1

    @cached_property
    def state_of_pair(self) -> Ints:
        return owners(self.first_pair)

    @cached_property
    def pair_of_outcome(self) -> Ints:
        return owners(self.first_outcome)

    @cached_property
    def mean_cost(self) -> Floats:
        """c(s, a) for each pair."""
        return np.add.reduceat(self.probability * self.cost, self.first_outcome[:-1])

    @cached_property
    def cost_scale(self) -> float:
        """What costs are divided by, so that learners see them in [0, 1]."""
        largest = float(self.cost.max())
        return largest if largest > 1 or (self.rescaled and largest > 0) else 1.0

    @cached_property
    def transitions(self) -> csr_array:
        """P(s' | s, a): a row for each pair, and a column for each state and the goal."""
        entries = self.probability, (self.pair_of_outcome, self.next_state)
        return csr_array(entries, shape=(self.pairs, self.states + 1))

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers that define the problem, to 12 digits. Names play no part."""
        digest = hashlib.sha256()
        for array in (self.first_pair, self.first_outcome, self.next_state):
            digest.update(array.tobytes())
        for values in (self.probability, self.cost, self.start):
            mantissa, exponent = np.frexp(values)
            digest.update(np.ldexp(np.round(mantissa * 2**40), exponent).tobytes())
        return digest.hexdigest()[:16]

    def noting(self, *notes: str) -> "SSP":
        return replace(self, notes=(*notes, *self.notes))


def check_size(states: int, outcomes: int, cause: str) -> None:
    """Refuse a problem past the size limits. Call this before building it."""
    if states > MAX_STATES or outcomes > MAX_OUTCOMES:
        raise InputError(
            f"{cause}: the problem is too large, with at least {states:,} states and "
            f"{outcomes:,} outcomes. The limits are {MAX_STATES:,} and {MAX_OUTCOMES:,}."
        )


def assemble(
    name: str,
    outcomes: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike, ArrayLike],
    start: ArrayLike,
    *,
    state_names: Sequence[str] | None = None,
    action_names: Sequence[str] | None = None,
    layout: Layout | None = None,
    locate: Callable[[int], str] | None = None,
) -> SSP:
    """Build a problem from the columns (state, action, next state, probability, cost).

    The columns are broadcast against each other. States and actions are indices, a next state of
    `GOAL` ends the episode, and `start` has a weight for each state. Equal outcomes are merged and
    unreachable states dropped. `locate` says where a state was defined, for messages.
    """
    weights = np.asarray(start, dtype=float)
    states = len(weights)
    names = np.array(state_names or [str(index) for index in range(states)], dtype=object)
    columns = [column.ravel() for column in np.broadcast_arrays(*outcomes)]
    state, action, successor = (column.astype(np.int64) for column in columns[:3])
    probability, cost = (column.astype(float) + 0.0 for column in columns[3:])
    successor[successor == GOAL] = states
    check_size(states, len(state), name)
    _check_numbers(name, state, action, successor, probability, cost, weights)
    _check_sums(name, names, state, action, probability)

    possible = probability > 0
    edges = state[possible], successor[possible]
    reachable = reached(*edges, np.flatnonzero(weights), states)
    stuck = np.flatnonzero(reachable & ~reached(*edges[::-1], np.array([states]), states))
    if len(stuck):
        raise InputError(
            f"{locate(int(stuck[0])) if locate else name}: dead end: the goal cannot be reached "
            f"from {listing(names[stuck])}, where an episode can get to."
        )

    rows = np.flatnonzero(possible & reachable[state])
    rows = rows[np.lexsort((cost[rows], successor[rows], action[rows], state[rows]))]
    distinct = _changes(state[rows], action[rows], successor[rows], cost[rows])
    probability = np.add.reduceat(probability[rows], distinct)
    rows = rows[distinct]
    first_outcome = np.append(_changes(state[rows], action[rows]), len(rows))
    totals = np.add.reduceat(probability, first_outcome[:-1])
    totals[np.abs(totals - 1) < 1e-14] = 1  # so that a second assembly changes nothing
    heads = rows[first_outcome[:-1]]
    renumbered = np.cumsum(np.append(reachable, True)) - 1
    labels = action_names or [str(index) for index in range(action.max() + 1)]
    dropped = names[~reachable]
    note = f"{name}: dropped what no episode can reach: {listing(dropped)}."
    if layout is not None:
        layout = replace(layout, cell=layout.cell[reachable], shown=layout.shown[reachable])
    return SSP(
        name=name,
        first_pair=offsets(np.bincount(renumbered[state[heads]])),
        first_outcome=first_outcome,
        probability=probability / np.repeat(totals, np.diff(first_outcome)),
        next_state=renumbered[successor[rows]],
        cost=cost[rows],
        start=weights[reachable] / weights.sum(),
        state_names=names[reachable],
        action_names=np.array(labels, dtype=object)[action[heads]],
        layout=layout,
        notes=(note,) if len(dropped) else (),
    )


def _check_numbers(
    name: str,
    state: Ints,
    action: Ints,
    successor: Ints,
    probability: Floats,
    cost: Floats,
    start: Floats,
) -> None:
    for what, values in (("probability", probability), ("cost", cost), ("start weight", start)):
        wrong = values[~((values >= 0) & (values <= MAX_COST))]
        if len(wrong):
            raise InputError(f"{name}: a {what} is {wrong[0]}; it must be from 0 to {MAX_COST:g}.")
    if not start.any():
        raise InputError(f"{name}: there is no start state.")
    if not len(state):
        raise InputError(f"{name}: there are no actions.")
    lowest = min(state.min(), action.min(), successor.min())
    if lowest < 0 or state.max() >= len(start) or successor.max() > len(start):
        raise InputError(f"{name}: a state or action index is out of range.")


def _check_sums(
    name: str, names: NDArray[Any], state: Ints, action: Ints, probability: Floats
) -> None:
    _, row, pair = np.unique(
        state * (action.max() + 1) + action, return_index=True, return_inverse=True
    )
    totals = np.bincount(pair, probability)
    for wrong in np.flatnonzero(np.abs(totals - 1) > 1e-6)[:1]:
        raise InputError(
            f"{name}: the probabilities of action {action[row[wrong]]} in state "
            f"'{names[state[row[wrong]]]}' add up to {totals[wrong]:.9g}, not 1."
        )


def reached(tails: Ints, heads: Ints, sources: Ints, states: int) -> Bools:
    """Return which states, the goal left out, a path along the edges leads to from `sources`."""
    edges = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array((np.ones(len(tails)), edges), shape=(states + 1, states + 1))
    return np.isfinite(dijkstra(graph, indices=sources, min_only=True))[:states]


def _changes(*columns: NDArray[Any]) -> Ints:
    """Return the rows that differ from the row before in some column."""
    differs = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.flatnonzero(np.append(True, differs))
