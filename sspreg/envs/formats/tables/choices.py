"""The action and the probability of each row, in each kind of table."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables.cells import Cells
from sspreg.envs.formats.tables.columns import EPISODE_COLUMN, STEP_COLUMN, chances_refusal
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools, Floats, Ints

MOST_ROUNDING = 0.05
_THIN, _MOST_NAMED = 10, 8  # logged steps of a pair; such pairs


class Choices(NamedTuple):
    action: Ints  # an index into `labels`
    labels: list[str]
    probability: Floats
    notes: list[str]


def of_transitions(cells: Cells, rows: Ints) -> Choices:
    """Probabilities that were rounded are made to add up to 1."""
    probability, rounding = (part[rows] for part in cells.numbers("probability", 0, 1 + 1e-9))
    first, pair = _pairs(cells, rows)
    totals = np.bincount(pair, probability)
    error = np.abs(totals - 1)
    allowed = np.clip(np.bincount(pair, rounding) * (1 - 1e-9), 1e-6, MOST_ROUNDING)

    def earliest(marked: Bools) -> str:
        at = first[marked].min()
        return (
            f"{cells.at(rows[at])}: the probabilities of {_named(cells, rows[at])} add up to "
            f"{totals[pair[at]]:.10g}"
        )

    if (error > allowed).any():
        raise InputError(f"{earliest(error > allowed)}, not 1.")
    notes = []
    if rounded := int((error > 1e-9).sum()):
        others = f", like those of {rounded - 1:,} more actions" if rounded > 1 else ""
        notes.append(f"{earliest(error > 1e-9)}; normalised to 1{others}.")
    probability = probability / np.where(error > 1e-14, totals, 1)[pair]
    return Choices(cells.codes["action"][rows], list(cells.texts["action"]), probability, notes)


def of_steps(cells: Cells, rows: Ints) -> Choices:
    """Each row is a step that was seen, and the model is their frequencies."""
    first, pair = _pairs(cells, rows)
    seen = np.bincount(pair)
    _refuse_chances(cells, rows, pair)
    note = (
        f"{cells.sheet.source}: with no column probability, each row is a logged step, and the "
        f"model is the empirical one: the frequencies of these {len(rows):,} steps."
    )
    if len(thin := np.flatnonzero(seen < _THIN)):
        thinnest = thin[np.lexsort((first[thin], seen[thin]))][:_MOST_NAMED]
        named = ", ".join(f"{_named(cells, rows[first[p]])} ({seen[p]})" for p in thinnest)
        more = f" and {len(thin) - _MOST_NAMED:,} more" if len(thin) > _MOST_NAMED else ""
        note += f" Seen under {_THIN} times: {named}{more}."
    return Choices(cells.codes["action"][rows], list(cells.texts["action"]), 1 / seen[pair], [note])


def of_edges(cells: Cells, tails: Ints, heads: Ints) -> Choices:
    """Each edge is a sure action, named by where it leads."""
    names, labels, action = list(cells.texts["state"]), dict[str, int](), []
    parallel: Counter[tuple[int, int]] = Counter()
    for edge in zip(tails.tolist(), heads.tolist(), strict=True):
        parallel[edge] += 1
        road = f"road {parallel[edge]} " if parallel[edge] > 1 else ""
        label = f"{road}to {names[edge[1]]}"
        action.append(labels.setdefault(label, len(labels)))
    return Choices(np.array(action), list(labels), np.ones(len(action)), [])


def _refuse_chances(cells: Cells, rows: Ints, pair: Ints) -> None:
    """A real log repeats itself. Where no row does, an unread number may say how often it would."""
    outcomes = [pair, *(cells.codes[column][rows] for column in ("next_state", *cells.prices))]
    repeats = np.unique(outcomes, axis=1).shape[1] < len(rows)
    counters = (c for c in (EPISODE_COLUMN, STEP_COLUMN) if c in cells.places)
    of_counters = ((cells.header(column), cells.as_numbers(column)) for column in counters)
    for header, values in (*cells.unread_numbers(), *of_counters):
        if values is None or values.min() < 0:
            continue
        totals = np.bincount(pair, values[rows])
        adds_up = any(np.allclose(totals, whole, rtol=MOST_ROUNDING) for whole in (1, 100))
        if meanings.means(header, meanings.BOOKKEEPING) or header not in cells.unread.values():
            suspect = adds_up and bool((values % 1).any())
        else:
            suspect = adds_up or not repeats
        if suspect:
            raise chances_refusal(cells.top, header)


def _pairs(cells: Cells, rows: Ints) -> tuple[Ints, Ints]:
    """Return the place among `rows` where each pair first occurs, and the pair of each row."""
    code = cells.codes["state"][rows] * len(cells.texts["action"]) + cells.codes["action"][rows]
    _, first, pair = np.unique(code, return_index=True, return_inverse=True)
    return first, pair


def _named(cells: Cells, row: int) -> str:
    action, state = (list(cells.texts[c])[cells.codes[c][row]] for c in ("action", "state"))
    return f"'{action}' in '{state}'"
