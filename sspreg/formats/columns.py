"""The header of a table of transitions, in the words that people use."""

import re
from collections.abc import Iterable

from sspreg.errors import InputError, listing, suggestion

COLUMNS = ("state", "action", "next_state", "probability", "cost")
START_COLUMN = "start_probability"
HEADER_WITHIN = 50  # rows
# Another word counts only where the column's own name is absent, and is else an ordinary column.
_OTHER_WORDS = {
    "state": "from source src s fromstate sourcestate currentstate statefrom origin",
    "action": "a act actions move choice",
    "next_state": "to target dest destination dst next successor tostate targetstate stateto "
    "newstate nextstates sprime stateprime snext nexts",
    "probability": "p pr prob proba probs probabilities chance transitionprobability",
    "cost": "c costs",
    "reward": "r rewards",
    START_COLUMN: "",
}
_OWN = {name.replace("_", ""): name for name in _OTHER_WORDS}
_OTHER = {word: name for name, words in _OTHER_WORDS.items() for word in words.split()}

Row = tuple[int, list[str]]  # a line's number and its cells


def column_name(cell: str) -> str | None:
    """Recognise a header whatever its case and spacing, and a unit in brackets after it."""
    return _OWN.get(_word(cell)) or _OTHER.get(_word(cell))


def _word(cell: str) -> str:
    text = re.sub(r"(?<=\w)['′’]$", "prime", cell[:100].strip().casefold())
    return re.sub(r"[(\[][^(\[]*[)\]]\s*$|[\W_]", "", text)


def score(row: Row) -> int:
    """Count the columns that a row would name if it were the header."""
    names = {"cost" if name == "reward" else name for name in map(column_name, row[1])}
    return len(names & set(COLUMNS))


def find_header(rows: Iterable[Row]) -> Row:
    return max(rows, key=score, default=(1, []))


def find_columns(source: str, header: Row) -> tuple[dict[str, int], list[str]]:
    """Return the place of each known column, and a note if steps will cost 1."""
    line, cells = header
    places: dict[str, int] = {}
    for name in _OTHER_WORDS:
        own, other = (
            [p for p, c in enumerate(cells) if known.get(_word(c)) == name]
            for known in (_OWN, _OTHER)
        )
        if name == "reward" and "cost" in places:
            if not own or _word(cells[places["cost"]]) == "cost":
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
    places = dict(sorted(places.items(), key=lambda item: item[1]))
    if "cost" in places or "reward" in places:
        return places, []
    ignored = f" Not used: {listing(unused)}." if unused else ""
    note = f"{source}, line {line}: no column is named cost or reward, so a step costs 1.{ignored}"
    return places, [note]
