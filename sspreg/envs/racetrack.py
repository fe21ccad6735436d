"""Racetracks (Barto, Bradtke and Singh, 1995), in the file format of the ZMDP planner."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.envs import numbers
from sspreg.envs.text import MAX_MAP_BYTES, check_ends, check_rectangle, read_lines
from sspreg.errors import InputError, suggestion
from sspreg.numerics.arrays import Ints
from sspreg.problem.model import GOAL, SSP, Layout, assemble, check_size

MAX_SIDE = 10_000
_ACCELERATIONS = np.array([(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1)])
_ACTIONS = "up-left up up-right left coast right down-left down down-right".split()
_COAST = 4
_CRASH = -2
# Each header key with the values that it may have. The last two are settings of ZMDP's solver.
_HEADER = {
    "errorProbability": (0, 1),
    "discount": (1, 1),
    "useErrorIsWind": (0, 0),
    "useMaxCost": (-math.inf, math.inf),
    "maxCost": (-math.inf, math.inf),
}


def racetrack(path: Path) -> SSP:
    """A state is a position and a velocity. A wall sends the car back to a fresh start."""
    slip, cells = _read(Path(path))
    starts = int((cells == "s").sum())
    states, landing = _explore(cells, slip, str(path))
    # For each state and action: the chosen acceleration, or by a slip none.
    result = np.stack(np.broadcast_arrays(landing, landing[:, [_COAST]]), axis=-1)
    chance = np.broadcast_to([1 - slip, slip], result.shape)
    kept = np.nonzero(chance)
    copies = np.where(result[kept] == _CRASH, starts, 1)
    state, action, successor, probability = (
        np.repeat(column, copies) for column in (*kept[:2], result[kept], chance[kept] / copies)
    )
    crashed = successor == _CRASH
    successor[crashed] = np.arange(crashed.sum()) % starts  # the start states come first
    return assemble(
        Path(path).name,
        (state, action, successor, probability, 1),
        np.arange(len(states)) < starts,
        state_names=[f"r{r + 1}c{c + 1} {v:+d} {w:+d}" for r, c, v, w in states.tolist()],
        action_names=_ACTIONS,
        layout=Layout(
            walls=cells == "@",
            goals=cells == "f",
            cell=states[:, :2],
            shown=(states[:, 2] == 0) & (states[:, 3] == 0),
            arrows=dict(zip(_ACTIONS, map(tuple, _ACCELERATIONS.tolist()), strict=True)),
        ),
        locate=lambda _: str(path),
    )


def _explore(cells: Any, slip: float, source: str) -> tuple[Ints, Ints]:
    """Return the reachable (row, column, velocity) and where each action takes them."""
    framed = np.pad(cells, 1, constant_values="@")
    ending = np.select([framed == "@", framed == "f"], [_CRASH, GOAL], 0)
    frontier = np.pad(np.argwhere(cells == "s"), ((0, 0), (0, 2)))
    starts, outcomes = len(frontier), 0
    packing = np.array([2**48, 2**32, 2**16, 1])
    known = {key: index for index, key in enumerate((frontier @ packing).tolist())}
    states, landings = [], []
    while len(frontier):
        check_size(len(known), outcomes + 9 * len(frontier), source)
        velocity = (frontier[:, None, 2:] + _ACCELERATIONS).reshape(-1, 2)
        position = np.repeat(frontier[:, :2], 9, axis=0)
        landing = _drive(ending, position + 1, velocity)
        moving = np.flatnonzero(landing == 0)
        arrived = np.hstack((position + velocity, velocity))[moving]
        keys, first, inverse = np.unique(arrived @ packing, return_index=True, return_inverse=True)
        before = len(known)
        index = np.array([known.setdefault(key, len(known)) for key in keys.tolist()], dtype=int)
        landing[moving] = index[inverse]
        states.append(frontier)
        landings.append(landing.reshape(-1, 9))
        size = np.where(landings[-1] == _CRASH, starts, 1)
        outcomes += int(size.sum() * (slip < 1) + 9 * size[:, _COAST].sum() * (slip > 0))
        frontier = arrived[first[index >= before]]
    check_size(len(known), outcomes, source)
    return np.vstack(states), np.vstack(landings)


def _drive(ending: Ints, position: Ints, velocity: Ints) -> Ints:
    """Return the first `ending` other than 0 in the cells that each car's segment crosses."""
    result = np.zeros(len(position), dtype=np.int64)
    speed, gone = np.abs(velocity), np.zeros_like(velocity)
    cars = np.flatnonzero(speed.any(axis=1))
    while len(cars):
        # The segment next leaves its row at time (2·gone + 1)/(2·speed), and its column likewise.
        # When the two are equal it passes through a corner, into the diagonal cell.
        times = (2 * gone[cars] + 1) * speed[cars, ::-1]
        gone[cars] += times <= times[:, ::-1]
        result[cars] = ending[tuple((position[cars] + np.sign(velocity[cars]) * gone[cars]).T)]
        cars = cars[(result[cars] == 0) & (gone[cars] < speed[cars]).any(axis=1)]
    return result


def _read(path: Path) -> tuple[float, Any]:
    lines = read_lines(path, MAX_MAP_BYTES)
    rule = next((n for n, line in lines if line.strip().startswith("---")), None)
    if rule is None:
        raise InputError(f"{path}, line 1: no line '---' separates the header from the track.")
    header = _read_header(path, lines[: rule - 1])
    if "errorProbability" not in header:
        raise InputError(f"{path}, line {rule}: the header has no errorProbability.")
    rows = [(number, line.rstrip()) for number, line in lines[rule:] if line.strip()]
    if not rows:
        raise InputError(f"{path}, line {rule}: no track follows the header.")
    # A blank is road, so blanks at a row's end, and rows of them, count if the track needs them.
    width = max(len(row) for _, row in rows)
    inside = lines[rows[0][0] - 1 : rows[-1][0]]
    rows = [(n, line[:width]) for n, line in inside if line.strip() or len(line) >= width]
    for number, row in rows:
        for letter in sorted(set(row) - set("@sf "), key=row.index):
            raise InputError(
                f"{path}, line {number}: unknown track letter {letter!r} in column "
                f"{row.index(letter) + 1}. Use @, s, f or a blank."
            )
    check_rectangle(path, rows)
    check_ends(path, rows, start="s", goal="f")
    if max(width, len(rows)) > MAX_SIDE:
        raise InputError(f"{path}: a side of the track is past the limit of {MAX_SIDE:,} cells.")
    return header["errorProbability"], np.array([list(row) for _, row in rows])


def _read_header(path: Path, lines: list[tuple[int, str]]) -> dict[str, float]:
    header: dict[str, float] = {}
    for number, line in lines:
        if not (words := line.partition("#")[0].split()):
            continue
        key, place = words[0], f"{path}, line {number}"
        if key not in _HEADER:
            raise InputError(f"{place}: unknown header key '{key}'.{suggestion(key, _HEADER)}")
        try:
            value = numbers.parse(" ".join(words[1:]), {"," if "," in line else "."}).value
        except ValueError as reason:
            raise InputError(f"{place}: {key} {reason}.") from None
        low, high = _HEADER[key]
        if not low <= value <= high:
            allowed = f"{low}" if low == high else f"from {low} to {high}"
            raise InputError(f"{place}: {key} {value:g} is not supported. It must be {allowed}.")
        if header.setdefault(key, value) != value:
            raise InputError(f"{place}: {key} is given twice.")
    return header
