"""Where the episodes of a table start and end."""

from typing import Any, NamedTuple

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables.cells import Cells, given_names
from sspreg.envs.formats.tables.choices import MOST_ROUNDING
from sspreg.envs.formats.tables.columns import (
    DONE_COLUMN,
    EPISODE_COLUMN,
    OVER_COLUMN,
    START_COLUMN,
    STEP_COLUMN,
    TRUNCATED_COLUMN,
)
from sspreg.problem.model import GOAL
from sspreg.support.errors import InputError, suggestion
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.schema import NonNegative

_FEW = 3  # different time limits, which one log may have

Start = list[str] | dict[str, NonNegative] | None


def endings(cells: Cells) -> Bools:
    """Return the rows that end the episode, whatever their next state. A time limit does not."""
    ended, timed_out = cells.marks(DONE_COLUMN), cells.marks(TRUNCATED_COLUMN)
    return ended & ~timed_out if marks_time_limits_too(cells) else ended


class Starts(NamedTuple):
    weights: Floats  # for each state
    reason: str  # the end of a sentence


def starts(cells: Cells, given: Start | str, index: Ints) -> Starts:
    """`index` has the state's number for each name's code, and is negative for no state."""
    if given is not None:
        return Starts(_named(cells, given, index), "as env.start says")
    if START_COLUMN in cells.places:
        return Starts(_marked(cells, index), f"as '{cells.header(START_COLUMN)}' says")
    rows = _first_steps(cells, index == GOAL) if cells.kind == "steps" else None
    state = index[cells.codes["state"]]
    if rows is not None:
        counts = np.bincount(state[rows][state[rows] >= 0], minlength=index.max() + 1)
        return Starts(counts.astype(float), "as often as the logged episodes do")
    first = cells.state_names[cells.codes["state"][np.argmax(state != GOAL)]]
    return Starts(_named(cells, first, index), "the state of the first row")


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


def marks_time_limits_too(cells: Cells) -> bool:
    """A column `done` is also true at a time limit. `terminated` is not, so it holds even there."""
    return TRUNCATED_COLUMN in cells.places and _is_named_done(cells)


class _Log(NamedTuple):
    """How the rows of a log follow one another."""

    age: Any  # for each row, the steps that its episode had made before
    jumps: Ints  # the rows that begin no episode, and do not follow on from the row before


def _followed(cells: Cells, is_goal: Bools) -> _Log:
    state, successor = cells.codes["state"], cells.codes["next_state"]
    stops = is_goal[successor]
    for column in (DONE_COLUMN, TRUNCATED_COLUMN, OVER_COLUMN):
        stops = stops | cells.marks(column)
    episode = _episodes(cells)
    if (step := cells.as_numbers(STEP_COLUMN)) is not None:
        earliest = np.full(episode.max() + 1, np.inf)
        np.minimum.at(earliest, episode, step)
        if (step > earliest[episode]).any():  # or else it may be the episode's length
            if (earliest == step.min()).sum() > 1:  # it is no clock, and first steps may be missing
                earliest[:] = step.min()
            return _Log(step - earliest[episode], np.empty(0, np.int64))

    # Episodes may be interleaved, and a number may come again after its episode has stopped.
    order = np.argsort(episode, kind="stable")
    row, before = order[1:], order[:-1]
    is_same, follows_on = episode[row] == episode[before], state[row] == successor[before]
    # Episodes that are stored at a fixed length are filled up with rows that stay at their end.
    is_padding = follows_on & stops[row] & (successor[row] == state[row])
    begins = ~is_same | (stops[before] & ~is_padding)
    jumps, places = row[~begins & ~follows_on], np.arange(len(order))
    if EPISODE_COLUMN in cells.places:
        # A row after an ending then begins an episode only if that one stops too.
        lasts, again = np.append(before[~is_same], order[-1]), row[begins & is_same]
        jumps = np.append(jumps, again[np.isin(episode[again], episode[lasts[~stops[lasts]]])])
    ages = places - np.maximum.accumulate(np.where(np.append(True, begins), places, 0))
    return _Log(ages[np.argsort(order)], jumps)


def _first_steps(cells: Cells, is_goal: Bools) -> Ints | None:
    """Return the rows in which a log's episodes begin. A mere list of sure moves has none."""
    (age, jumps), state = _followed(cells, is_goal), cells.codes["state"]
    firsts = np.flatnonzero(age == 0)
    if EPISODE_COLUMN not in cells.places:
        has_repeats = np.unique([state, cells.codes["action"]], axis=1).shape[1] < len(state)
        if len(set(state[firsts[~is_goal[state[firsts]]]])) < 2 or (len(jumps) and not has_repeats):
            return None
        if not (has_repeats or DONE_COLUMN in cells.places):
            raise InputError(
                f"{cells.at(firsts[1])}: in a log, a row after an ending would be a start, and in "
                "a list of moves it would not. Set env.start."
            )
    if len(jumps):
        raise InputError(
            f"{cells.at(jumps.min())}: this step does not follow on from the last one, so it is "
            "not clear where episodes start. Set env.start, or add the columns episode and step."
        )
    return firsts


def check_time_limit(cells: Cells, done: Bools, is_goal: Bools) -> None:
    """Ask if `done` marks steps after which other episodes go on, at a few lengths alone."""
    if cells.kind != "steps" or TRUNCATED_COLUMN in cells.places or not _is_named_done(cells):
        return
    (age, jumps), successor = _followed(cells, is_goal), cells.codes["next_state"]
    moves = [cells.codes["state"], cells.codes["action"], successor]
    step = np.unique(moves, axis=1, return_inverse=True)[1].ravel()
    is_last, goes_on = age == age.max(), np.isin(successor, successor[~done]) & ~is_goal[successor]
    is_cut = done & is_last & goes_on & ~np.isin(step, step[done & ~is_last])
    is_mixed = done & goes_on & np.isin(step, step[~done])  # as a random ending would be too
    lengths = len(np.unique(age[is_mixed]))
    if len(jumps) or (lengths <= _FEW and is_mixed.sum() > _FEW * lengths):
        is_cut |= is_mixed
    if not is_cut.any():
        return
    header = cells.header(DONE_COLUMN)
    finals = cells.state_names[np.unique(successor[done & ~goes_on & ~is_last])]
    if_so = "name it truncated"
    if len(finals):
        goals = f"'env.goal=[{','.join(finals)}]'"
        if_so = f"set 'env.ignore={header}' and name all true endings, as in {goals}"
    raise InputError(
        f"{cells.at(is_cut.argmax())}: '{header}' may also mark a time limit, as this episode "
        f"stops in a state from which others go on. If so, {if_so}, or mark the limits in a column "
        "truncated. If not, name it terminated."
    )


def _is_named_done(cells: Cells) -> bool:
    return DONE_COLUMN in cells.places and "done" in meanings.word(cells.header(DONE_COLUMN))


def _episodes(cells: Cells) -> Ints:
    """Number each row's episode. A blank cell, as in a spreadsheet, repeats the one above."""
    if EPISODE_COLUMN not in cells.places:
        return np.zeros(len(cells.lines), np.int64)
    codes = cells.codes[EPISODE_COLUMN]
    is_filled = codes != cells.texts[EPISODE_COLUMN].get("", -1)
    return codes[np.maximum.accumulate(np.where(is_filled, np.arange(len(codes)), 0))]
