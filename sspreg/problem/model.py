"""The stochastic shortest path problem: sparse and immutable. `assembly` builds and checks it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools, Floats, Ints, owners
from sspreg.support.numerics.graph import Graph

MAX_STATES = 1_500_000
MAX_OUTCOMES = 30_000_000
MAX_COST = 1e100
SMALL_COST = 0.1  # a largest cost so far below 1 slows down a learner that is not `unit_free`
GOAL = -1  # how callers of `assemble` name the goal


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the states of a map or a track lie, for drawing."""

    walls: Bools  # rows × columns
    goals: Bools  # rows × columns
    cell: Ints  # the (row, column) of each state
    shown: Bools  # the states that stand for their cell: on a track, those at rest
    arrows: dict[str, tuple[int, int]]  # the (row, column) direction of each action
    stops: dict[str, list[str]] | None = None  # on a track, the speeds that each action can cancel


@dataclass(frozen=True, eq=False, repr=False)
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
    dead_ends: tuple[str, ...] = ()  # left out, with the actions that risk them
    numbered: tuple[bool, bool] = (False, False)  # whether states, and actions, came as indices
    conversion: str = ""  # how the input became an SSP, if it was not one
    value_offset: Floats | None = None  # if it had rewards: a state's value is this minus its cost
    over_starts: Literal["min", "max"] | None = None  # what it asks for, beside the mean
    reading: tuple[str, ...] = ()  # how its file was understood, in sentences
    give_up: str | None = None  # the name of the action that `give_up_cost` has added

    def __repr__(self) -> str:
        return f"<SSP {self.name}: {self.states:,} states, {self.pairs:,} state-action pairs>"

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    @cached_property
    def states(self) -> int:
        """The number of states without the goal, which is also the goal's index."""
        return len(self.first_pair) - 1

    @cached_property
    def pairs(self) -> int:
        return len(self.first_outcome) - 1

    @property
    def graph(self) -> Graph:
        return Graph(self.first_pair, self.first_outcome, self.next_state)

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
        return scale_of_costs(float(self.cost.max()), self.rescaled)

    @cached_property
    def scaled_cost(self) -> Floats:
        """Each outcome's cost as learners see it."""
        scaled = self.cost if self.cost_scale == 1 else self.cost / self.cost_scale
        scaled.setflags(write=False)
        return scaled

    @property
    def is_shifted(self) -> bool:
        """Whether the costs stand for rewards, and are not just minus them."""
        return self.value_offset is not None and bool(self.value_offset.any())

    def as_rewards(self, values: Floats) -> Floats | None:
        """Return the expected rewards for these expected costs, or None if the input had costs."""
        if self.value_offset is None:
            return None
        rewards = self.value_offset - values
        return np.where(np.abs(rewards) < 1e-13 * self.value_offset, 0, rewards)  # only rounding

    @cached_property
    def transitions(self) -> csr_array:
        """P(s' | s, a): a row for each pair, and a column for each state and the goal."""
        columns, first = self.next_state.astype(np.int32), self.first_outcome.astype(np.int32)
        moves = csr_array((self.probability, columns, first), (self.pairs, self.states + 1))
        if not moves.has_canonical_format:  # some outcomes differ only in cost
            moves = moves.copy()
            moves.sum_duplicates()
        return moves

    @cached_property
    def digest(self) -> str:
        """A hash of the numbers that define the problem, to 12 digits. Names play no part."""
        digest = hashlib.sha256()
        for array in (self.first_pair, self.first_outcome, self.next_state):
            digest.update(array.tobytes())
        shifts: list[Any] = [self.value_offset] if self.is_shifted else []
        for values in (self.probability, self.cost, self.start, *shifts):
            for first in range(0, len(values), 2**20):
                mantissa, exponent = np.frexp(values[first : first + 2**20])
                digest.update(np.ldexp(np.round(mantissa * 2**40), exponent).tobytes())
        return digest.hexdigest()[:16]

    def free_memory(self) -> None:
        """Forget the large arrays that solving derived. They come back if they are asked for."""
        for name in ("transitions", "mean_cost", "pair_of_outcome"):
            vars(self).pop(name, None)

    def noting(self, *notes: str) -> "SSP":
        return replace(self, notes=(*notes, *self.notes))

    def read_as(self, *sentences: str) -> "SSP":
        return replace(self, reading=tuple(filter(None, sentences)))


def check_size(states: int, outcomes: int, cause: str) -> None:
    """Refuse a problem past the size limits. Call this before building it."""
    if states > MAX_STATES or outcomes > MAX_OUTCOMES:
        counts = {"states": states, "outcomes": outcomes}
        size = " and ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        raise InputError(
            f"{cause}: the problem is too large, with at least {size}. The limits are "
            f"{MAX_STATES:,} states and {MAX_OUTCOMES:,} outcomes."
        )


def new_name(wanted: str, taken: Iterable[str], numbered: bool) -> str:
    """Return a name for an added state or action: the next number, or `wanted` made unique."""
    names = set(taken)
    if numbered:
        return str(max(map(int, names), default=-1) + 1)
    while wanted in names:
        wanted += "_"
    return wanted


def scale_of_costs(largest: float, rescaled: bool) -> float:
    """Return what costs are divided by, so that learners see them in [0, 1]."""
    return largest if largest > 1 or (rescaled and largest > 0) else 1.0
