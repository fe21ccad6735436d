"""Where the episodes of a table end, and where those of a log begin."""

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables.cells import Cells
from sspreg.envs.formats.tables.columns import (
    DONE_COLUMN,
    EPISODE_COLUMN,
    OVER_COLUMN,
    STEP_COLUMN,
    TRUNCATED_COLUMN,
)
from sspreg.support.numerics.arrays import Bools, Ints


def endings(cells: Cells) -> Bools:
    """Return the rows that end the episode, whatever their next state. A time limit does not."""
    ended, timed_out = cells.marks(DONE_COLUMN), cells.marks(TRUNCATED_COLUMN)
    return ended & ~timed_out if marks_time_limits_too(cells) else ended


def marks_time_limits_too(cells: Cells) -> bool:
    """A column `done` is also true at a time limit. `terminated` is not, so it holds even there."""
    has_both = cells.places.keys() >= {DONE_COLUMN, TRUNCATED_COLUMN}
    return has_both and "done" in meanings.word(cells.header(DONE_COLUMN))


def first_steps(cells: Cells, is_goal: Bools) -> tuple[Ints | None, list[str]]:
    """Return the rows in which a log's episodes begin, if a column tells them apart, and notes."""
    state, successor = cells.codes["state"], cells.codes["next_state"]
    stops = is_goal[successor]
    for column in (DONE_COLUMN, TRUNCATED_COLUMN, OVER_COLUMN):
        stops = stops | cells.marks(column)
    episode = _episodes(cells)
    if (step := cells.as_numbers(STEP_COLUMN)) is not None:
        earliest = np.full(episode.max() + 1, np.inf)
        np.minimum.at(earliest, episode, step)
        if (step > earliest[episode]).any():  # or else it may be the episode's length
            return np.flatnonzero(step == earliest[episode]), []

    # Episodes may be interleaved, and a number may come again after its episode has stopped.
    order = np.argsort(episode, kind="stable")
    row, before = order[1:], order[:-1]
    is_same, follows_on = episode[row] == episode[before], state[row] == successor[before]
    # Episodes that are stored at a fixed length are filled up with rows that stay at their end.
    is_padding = follows_on & stops[row] & (successor[row] == state[row])
    begins = ~is_same | (stops[before] & ~is_padding)
    jumps = row[~begins & ~follows_on]
    firsts = np.append(order[0], row[begins])
    if EPISODE_COLUMN not in cells.places:
        differ = not len(jumps) and len(set(state[firsts[~is_goal[state[firsts]]]])) > 1
        note = (
            f"{cells.sheet.source}: its episodes seem to begin in different states, and only the "
            "first row's counts as the start. Add a column episode, or set env.start."
        )
        return None, [note] if differ else []
    # A row after an ending begins another episode only if that one stops too.
    lasts = np.append(before[~is_same], order[-1])
    again = row[begins & is_same]
    jumps = np.append(jumps, again[np.isin(episode[again], episode[lasts[~stops[lasts]]])])
    if len(jumps):
        return firsts, [
            f"{cells.at(jumps.min())}: this step does not follow on from its episode's last row, "
            "so first rows may not be the starts. Add a column step, or set env.start."
        ]
    return firsts, []


def _episodes(cells: Cells) -> Ints:
    """Number each row's episode. A blank cell, as in a spreadsheet, repeats the one above."""
    if EPISODE_COLUMN not in cells.places:
        return np.zeros(len(cells.lines), np.int64)
    codes = cells.codes[EPISODE_COLUMN]
    is_filled = codes != cells.texts[EPISODE_COLUMN].get("", -1)
    return codes[np.maximum.accumulate(np.where(is_filled, np.arange(len(codes)), 0))]
