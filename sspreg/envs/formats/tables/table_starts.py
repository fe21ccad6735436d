"""Where the episodes of a table start."""

from typing import NamedTuple

import numpy as np

from sspreg.envs.formats.tables import logs
from sspreg.envs.formats.tables.cells import Cells, given_names
from sspreg.envs.formats.tables.choices import MOST_ROUNDING
from sspreg.envs.formats.tables.columns import START_COLUMN
from sspreg.problem.model import GOAL
from sspreg.support.errors import InputError, suggestion
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.schema import NonNegative

Start = list[str] | dict[str, NonNegative] | None


class Starts(NamedTuple):
    weights: Floats  # for each state
    reason: str  # the end of a sentence
    notes: list[str]


def starts(cells: Cells, given: Start | str, index: Ints) -> Starts:
    """`index` has the state's number for each name's code, and is negative for no state."""
    if given is not None:
        return Starts(_named(cells, given, index), "as env.start says", [])
    if START_COLUMN in cells.places:
        return Starts(_marked(cells, index), f"as '{cells.header(START_COLUMN)}' says", [])
    rows, notes = logs.first_steps(cells, index == GOAL) if cells.kind == "steps" else (None, [])
    state = index[cells.codes["state"]]
    if rows is not None:
        counts = np.bincount(state[rows][state[rows] >= 0], minlength=index.max() + 1)
        return Starts(counts.astype(float), "as often as the logged episodes do", notes)
    first = cells.state_names[cells.codes["state"][np.argmax(state != GOAL)]]
    return Starts(_named(cells, first, index), "the state of the first row", notes)


def _marked(cells: Cells, index: Ints) -> Floats:
    weights, (given, _) = np.zeros(index.max() + 1), cells.numbers(START_COLUMN, 0, 1)
    state = index[cells.codes["state"]]
    rows = np.flatnonzero((given > 0) & (state >= 0))
    weights[state[rows]] = given[rows]
    if (conflicts := weights[state[rows]] != given[rows]).any():
        row = rows[conflicts.argmax()]
        raise InputError(f"{cells.at(row)}: this state has two different {START_COLUMN}.")
    marks_only = len(rows) and (given[rows] == 1).all()  # of equally likely starts
    if marks_only and cells.kind == "steps":  # where each marks an episode
        return np.bincount(state[rows], minlength=len(weights)).astype(float)
    if abs(weights.sum() - 1) > MOST_ROUNDING and not marks_only:
        raise InputError(f"{cells.span()}: {START_COLUMN} adds up to {weights.sum():g}, not 1.")
    return weights


def _named(cells: Cells, given: Start | str, index: Ints) -> Floats:
    weights, names = np.zeros(index.max() + 1), given_names(given)
    shares = given.values() if isinstance(given, dict) else [1.0] * len(names)
    for name, share in zip(names, shares, strict=True):
        code = cells.texts["state"].get(name)
        if code is None or index[code] < 0:
            hint = suggestion(name, cells.state_names[index >= 0]) if code is None else ""
            hint += " It is a goal." if code is not None and index[code] == GOAL else ""
            raise InputError(f"{cells.span()}: the start '{name}' has no actions.{hint}")
        weights[index[code]] = share
    return weights
