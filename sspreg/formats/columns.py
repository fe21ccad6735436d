"""The header of a table of transitions, in the words that people use."""

import re
from collections.abc import Iterable, Sequence

from sspreg.errors import InputError, listing, suggestion
from sspreg.formats.meanings import check_unread, unread_note, word

COLUMNS = ("state", "action", "next_state", "probability", "cost")
START_COLUMN = "start_probability"
DONE_COLUMN = "done"
DISCOUNT_COLUMN = "discount"
HEADER_WITHIN = 50  # rows
# Another word counts only where the column's own name is absent, and is else an ordinary column.
_OTHER_WORDS = {
    "state": [
        "from",
        "source",
        "src",
        "s",
        "fromstate",
        "sourcestate",
        "currentstate",
        "statefrom",
        "origin",
    ],
    "action": ["a", "act", "actions", "move", "choice"],
    "next_state": [
        "to",
        "target",
        "dest",
        "destination",
        "dst",
        "next",
        "successor",
        "tostate",
        "targetstate",
        "stateto",
        "newstate",
        "nextstates",
        "sprime",
        "stateprime",
        "snext",
        "nexts",
    ],
    "probability": [
        "p",
        "pr",
        "prob",
        "proba",
        "probs",
        "probabilities",
        "chance",
        "transitionprobability",
    ],
    "cost": ["c", "costs"],
    "reward": ["r", "rewards"],
    START_COLUMN: [
        "start",
        "isstart",
        "initial",
        "isinitial",
        "init",
        "startprob",
        "startdistribution",
        "startdist",
        "startweight",
        "initialprobability",
        "initialprob",
        "initprob",
        "initialdistribution",
        "initialdist",
        "p0",
    ],
    DISCOUNT_COLUMN: ["gamma", "γ", "discountfactor"],
    DONE_COLUMN: ["dones", "isdone", "terminal", "terminals", "isterminal", "terminated"],
}
_OWN = {name.replace("_", ""): name for name in _OTHER_WORDS}
_OTHER = {other: name for name, others in _OTHER_WORDS.items() for other in others}

Row = tuple[int, list[str]]  # a line's number and its cells


def column_name(cell: str) -> str | None:
    """Recognise a header whatever its case and spacing, and a unit in brackets after it."""
    return _OWN.get(word(cell)) or _OTHER.get(word(cell))


def score(row: Row) -> int:
    """Count the columns that a row would name if it were the header."""
    names = {"cost" if name == "reward" else name for name in map(column_name, row[1])}
    return len(names & set(COLUMNS))


def find_header(rows: Iterable[Row]) -> Row:
    return max(rows, key=score, default=(1, []))


def find_columns(
    source: str, header: Row, ignored: Sequence[str]
) -> tuple[dict[str, int], list[str]]:
    """Return the place of each known column, and a note on the others."""
    line, cells = header
    skipped = set(map(word, ignored))
    cells = ["" if word(cell) in skipped else cell for cell in cells]
    places: dict[str, int] = {}
    for name in _OTHER_WORDS:
        own, other = (
            [p for p, c in enumerate(cells) if known.get(word(c)) == name]
            for known in (_OWN, _OTHER)
        )
        if name == "reward" and "cost" in places:
            if not own or word(cells[places["cost"]]) == "cost":
                continue
            own = [places["cost"], *own]
        if len(found := own or other) > 1:
            raise InputError(
                f"{source}, line {line}: two columns could be the {name}: "
                f"{listing(cells[p] for p in found)}."
            )
        if found:
            places[name] = found[0]
    unused = [
        c.strip() for place, c in enumerate(cells) if c.strip() and place not in places.values()
    ]
    for name in COLUMNS:
        hint = suggestion(name, unused)
        if name == "cost":
            alike = (c for c in unused if re.search("cost|rew[a-z]*d|rew[a-z]*r", c.casefold()))
            hint = hint or next((f" Is it '{cell}'?" for cell in alike), "")
            if not hint or "reward" in places:
                continue
        if name not in places:
            raise InputError(
                f"{source}, line {line}: the header has no column '{name}'."
                f"{hint.replace('Did you mean', 'Is it')} It needs {', '.join(COLUMNS)}."
            )
    where = f"{source}, line {line}"
    check_unread(where, "column", unused)
    places = dict(sorted(places.items(), key=lambda item: item[1]))
    if "cost" in places or "reward" in places:
        return places, unread_note(where, "column", unused)
    others = f" Not used: {listing(unused)}." if unused else ""
    return places, [f"{where}: no column is named cost or reward, so a step costs 1.{others}"]
