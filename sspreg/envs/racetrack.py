"""Racetracks (Barto, Bradtke and Singh, 1995), under the rules of the ZMDP planner."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from sspreg.envs.formats.track_files import Track, read_track
from sspreg.envs.grid import DIAGONALS, MOVES
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL, SSP, Layout, check_size
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper, kernel
from sspreg.support.schema import NonNegative, Probability

_ARROWS = MOVES | DIAGONALS | {"coast": (0, 0)}
_ACTIONS = sorted(_ARROWS, key=_ARROWS.__getitem__)  # row by row, from up-left to down-right
_ACCELERATIONS = np.array([_ARROWS[action] for action in _ACTIONS])
_COAST = _ACTIONS.index("coast")
_CRASH = -2
_PACKING = np.array([2**48, 2**32, 2**16, 1])
_STATES_AT_ONCE = 20_000


def racetrack(
    path: Path,
    error_probability: Probability | None = None,
    give_up_cost: NonNegative | None = None,
    discount: Probability | None = None,
) -> SSP:
    """A state is a position and a velocity. A wall sends the car back to a fresh start."""
    track = read_track(Path(path), error_probability)
    cells, starts = track.cells, int((track.cells == "s").sum())
    pushes, chances = _errors(track)
    states, landing = _explore(track, pushes, chances, str(path))
    return assemble(
        Path(path).name,
        (*_outcomes(landing, chances, starts), np.int8(1)),
        np.arange(len(states)) < starts,
        state_names=[f"r{r + 1}c{c + 1} {v:+d} {w:+d}" for r, c, v, w in states.tolist()],
        action_names=_ACTIONS,
        layout=Layout(
            walls=cells == "@",
            goals=cells == "f",
            cell=states[:, :2],
            shown=(states[:, 2] == 0) & (states[:, 3] == 0),
            arrows={action: _ARROWS[action] for action in _ACTIONS},
            stops={
                action: [f"{-down:+d} {-right:+d}" for down, right in pushes[own > 0].tolist()]
                for action, own in zip(_ACTIONS, chances, strict=True)
            },
        ),
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
        objective=Objective(discount=track.discount if discount is None else discount),
    ).noting(*track.notes)


def _errors(track: Track) -> tuple[Ints, Floats]:
    """Return the accelerations that can happen, and the chance of each under each action.

    An error cancels the acceleration or, with wind, adds one of the eight others to it.
    """
    error = track.error_probability
    if not track.wind:
        return _ACCELERATIONS, (1 - error) * np.eye(9) + error * (np.arange(9) == _COAST)
    pushes = np.array([(down, right) for down in range(-2, 3) for right in range(-2, 3)])
    gust = np.abs(pushes - _ACCELERATIONS[:, None]).max(axis=2)
    return pushes, np.select([gust == 0, gust == 1], [1 - error, error / 8])


def _explore(track: Track, pushes: Ints, chances: Floats, source: str) -> tuple[Ints, Ints]:
    """Return the reachable (row, column, velocity) and where each acceleration takes them."""
    framed = np.pad(track.cells, 1, constant_values="@")
    ending = np.select([framed == "@", framed == "f"], [_CRASH, GOAL], 0)
    frontier = np.pad(np.argwhere(track.cells == "s"), ((0, 0), (0, 2)))
    starts, uses, outcomes = len(frontier), (chances > 0).sum(axis=0), 0
    known, numbers = frontier @ _PACKING, np.arange(starts)  # in the order of the keys
    states, landings = [], []
    while len(frontier):
        check_size(len(known), outcomes + 9 * len(frontier), source)
        landing: Any = np.empty((len(frontier), len(pushes)), np.int32)
        _drive_all(ending, frontier, pushes, landing)
        car, push = np.nonzero(landing == 0)
        velocity = frontier[car, 2:] + pushes[push]
        arrived = np.hstack((frontier[car, :2] + velocity, velocity))
        keys, first, inverse = np.unique(arrived @ _PACKING, return_index=True, return_inverse=True)
        place = np.searchsorted(known, keys)
        new = known.take(place, mode="clip") != keys
        number = np.where(new, len(known) + np.cumsum(new) - 1, numbers.take(place, mode="clip"))
        known = np.insert(known, place[new], keys[new])
        numbers = np.insert(numbers, place[new], number[new])
        landing[car, push] = number[inverse]
        states.append(frontier)
        landings.append(landing)
        # A lower bound: all of an action's crashes merge, and so do its ways to finish.
        outcomes += int((landing >= 0).sum(axis=0) @ uses)
        outcomes += starts * int(((landing == _CRASH) @ (chances.T > 0)).sum())
        frontier = arrived[first[new]]
    check_size(len(known), outcomes, source)
    return np.vstack(states), np.vstack(landings)


@kernel
def _drive_all(ending: Ints, cars: Ints, pushes: Ints, landing: Ints) -> None:
    for car in range(len(cars)):
        for push in range(len(pushes)):
            down, right = cars[car, 2] + pushes[push, 0], cars[car, 3] + pushes[push, 1]
            landing[car, push] = _drive(ending, cars[car, 0] + 1, cars[car, 1] + 1, down, right)


@helper
def _drive(ending: Ints, row: int, column: int, down: int, right: int) -> int:
    """Return the first `ending` other than 0 in the cells that a car's segment crosses."""
    rows = columns = found = 0
    while not found and (rows < abs(down) or columns < abs(right)):
        # The segment next leaves its row at time (2·rows + 1)/(2·|down|), and its column likewise.
        # When the two are equal it passes through a corner, into the diagonal cell.
        leaves_row, leaves_column = (2 * rows + 1) * abs(right), (2 * columns + 1) * abs(down)
        rows += leaves_row <= leaves_column
        columns += leaves_column <= leaves_row
        found = ending[row + np.sign(down) * rows, column + np.sign(right) * columns]
    return found


def _outcomes(landing: Ints, chances: Floats, starts: int) -> tuple[Ints, Ints, Ints, Floats]:
    """Return the columns state, action, next state and probability, sorted and merged."""
    parts, goal = [], len(landing)
    action, push = np.nonzero(chances)
    for first in range(0, goal, _STATES_AT_ONCE):
        result = landing[first : first + _STATES_AT_ONCE, push]
        pair = 9 * np.arange(len(result))[:, None] + action
        copies = np.where(result == _CRASH, starts, 1)
        pair, successor, probability = (
            np.repeat(column, copies.ravel())
            for column in (
                pair,
                np.where(result == GOAL, goal, result),
                chances[action, push] / copies,
            )
        )
        crashed = successor == _CRASH
        successor[crashed] = np.arange(crashed.sum()) % starts  # the start states come first
        moves = (
            coo_array((probability, (pair, successor)), (9 * len(result), goal + 1)).tocsr().tocoo()
        )
        state = (first + moves.row // 9).astype(np.int32)
        parts.append(
            (state, (moves.row % 9).astype(np.int8), moves.col.astype(np.int32), moves.data)
        )
    state, action, successor, probability = map(np.concatenate, zip(*parts, strict=True))
    return state, action, successor, probability
