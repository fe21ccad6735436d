"""The moves that a list of edges allows: which way each road goes, and through which nodes."""

from typing import NamedTuple

import numpy as np

from sspreg.envs.formats.tables import numbers
from sspreg.envs.formats.tables.cells import Cells
from sspreg.envs.formats.tables.columns import ONE_WAY_COLUMN, REVERSE_COLUMN
from sspreg.problem.model import MAX_COST
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools, Floats, Ints

_BOTH, _FORWARD, _BACKWARD, _CLOSED = (True, True), (True, False), (False, True), (False, False)
_WAYS = dict.fromkeys(("", "unknown", "both"), _BOTH) | {"forward": _FORWARD}
_WAYS |= dict.fromkeys(("-1", "-1.0", "-1,0", "reverse", "reversed", "backward"), _BACKWARD)
_LETTERS = {
    "b": _BOTH,
    "f": _FORWARD,
    "ft": _FORWARD,
    "t": _BACKWARD,
    "tf": _BACKWARD,
    "n": _CLOSED,
}
DIRECTIONS = {*_WAYS, *_LETTERS}


class Moves(NamedTuple):
    """The columns have an entry for each move. A two-way road makes two moves."""

    row: Ints
    state: Ints  # as `Cells` numbers the names
    next_state: Ints
    pay: Floats

    def only(self, kept: Bools) -> "Moves":
        return Moves(*(column[kept] for column in self))  # type: ignore[arg-type]


def as_listed(cells: Cells, pay: Floats) -> Moves:
    return Moves(np.arange(len(pay)), cells.codes["state"], cells.codes["next_state"], pay)


def of_roads(cells: Cells, pay: Floats, undirected: bool) -> Moves:
    """With a reverse cost, a negative cost says that there is no road that way, as in pgRouting."""
    there = as_listed(cells, pay)
    back = _turned(there)
    forward, backward = np.ones(len(pay), bool), np.full(len(pay), undirected)
    if ONE_WAY_COLUMN in cells.places:
        forward, backward = _ways(cells)
    if REVERSE_COLUMN in cells.places:
        back = back._replace(pay=cells.numbers(REVERSE_COLUMN, -MAX_COST, MAX_COST)[0])
        backward = (back.pay >= 0) & (backward | (ONE_WAY_COLUMN not in cells.places))
        moves = _joined(there.only(forward & (pay >= 0)), back.only(backward))
        return _joined(moves, _turned(moves)) if undirected else moves
    two_way = there.only(forward & backward)
    if ONE_WAY_COLUMN in cells.places and not undirected and _lists_both_ways(two_way):
        backward = backward & ~forward
        if not np.allclose(_sorted_pay(two_way), _sorted_pay(_turned(two_way))):
            raise InputError(
                f"{cells.top}: every two-way road also has a row in the opposite direction, and "
                "some of those differ in cost. If each row is one direction of a road, set "
                f"'env.ignore={cells.header(ONE_WAY_COLUMN)}'. If each is a road of its own, set "
                "env.undirected=true."
            )
    return _joined(there.only(forward), back.only(backward))


def _sorted_pay(moves: Moves) -> Floats:
    return moves.pay[np.lexsort((moves.pay, moves.next_state, moves.state))]


def avoiding_zones(cells: Cells, moves: Moves, first_through: int, is_goal: Bools) -> Moves:
    """A route may begin or end in a zone of a TNTP network, but may not pass through one."""
    names = cells.texts["state"]
    is_zone = np.array([name.isdecimal() and float(name) < first_through for name in names])
    return moves.only(~(is_zone & ~is_goal)[moves.next_state])


def _ways(cells: Cells) -> tuple[Bools, Bools]:
    """Return whether each road may be taken forward, and whether backward."""
    texts = [text.casefold() for text in cells.texts[ONE_WAY_COLUMN]]
    if {"T", "F"} >= set(cells.texts[ONE_WAY_COLUMN]) - {""} != set():  # PostgreSQL writes t and f
        raise InputError(
            f"{cells.top}: in the column '{cells.header(ONE_WAY_COLUMN)}', T and F may be true and "
            "false, or a shapefile's directions. Write true and false, or else TF for T (backward "
            "only) and FT for F (forward only)."
        )
    # In shapefiles, B is both ways, N is neither, and F and T are the two directions.
    words = _WAYS | (_LETTERS if {"b", "ft", "tf"}.intersection(texts) else {})
    by_truth = {True: _FORWARD, False: _BOTH, None: None}
    ways = [words.get(text) or by_truth[numbers.truth(text)] for text in texts]
    if None in ways:
        code = ways.index(None)
        raise InputError(
            f"{cells.first(ONE_WAY_COLUMN, code)}: '{texts[code]}' does not say whether the road "
            f"is one-way: write yes, no, or -1 for backward only.{cells.way_round(ONE_WAY_COLUMN)}"
        )
    forward, backward = np.array(ways)[cells.codes[ONE_WAY_COLUMN]].T
    return forward, backward


def _lists_both_ways(two_way: Moves) -> bool:
    """Whether every two-way road already has a row for its way back, as in OSMnx's tables."""
    listed = set(zip(two_way.state.tolist(), two_way.next_state.tolist(), strict=True))
    return all((head, tail) in listed for tail, head in listed)


def _turned(moves: Moves) -> Moves:
    return moves._replace(state=moves.next_state, next_state=moves.state)


def _joined(first: Moves, second: Moves) -> Moves:
    return Moves(*map(np.append, first, second))  # type: ignore[arg-type]
