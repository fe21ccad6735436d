"""Doubts about a table: the columns that were not read, and names that may be misspelt."""

import re
import unicodedata

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables import numbers
from sspreg.envs.formats.tables.cells import Cells
from sspreg.envs.formats.tables.roads import DIRECTIONS
from sspreg.support.errors import InputError, listing

_NAMES_OF_MARKS = {
    "transitions": "done if it marks the endings, or start if it marks the starts",
    "steps": "done if it marks the endings, truncated for a time limit, or start for the starts",
    "edges": "oneway if it marks the one-way roads, and leave out the rows of closed ones",
}
_TIME_LIMIT = re.compile(r"truncat|timed?.?(out|limit)")
_OF_ROADS = r"dir(ect(ion|ed))?|(is)?(twoway|bidirectional|closed|blocked)"
_WAY_BACK = r"rev(?!enue)|back|return|opposite|(ba|tf|21)$"
_BEFORE_RESET = r"(terminal|final)(obs|observation)s?"  # where a step's next state is the new start


def notes_on(cells: Cells) -> list[str]:
    """Ask about whatever may change the problem. Return what there is to state of the rest."""
    _check_spellings(cells)
    unread = {place: header for place, header in cells.unread.items() if header.strip("~;")}
    matter = {p: h for p, h in unread.items() if not meanings.means(h, meanings.BOOKKEEPING)}
    if not cells.prices and cells.kind != "steps":  # where a time is no clock's
        matter |= {p: h for p, h in unread.items() if meanings.means(h, "time")}
    if uses := {header: use for place, header in matter.items() if (use := _use(cells, place))}:
        raise meanings.doubt(cells.top, "column", uses)
    unpriced = [f"{cells.top}: no column is named cost or reward, so a step costs 1."]
    return unpriced * (not cells.prices) + meanings.unread_note(
        cells.top, "column", [*unread.values()]
    )


def _use(cells: Cells, place: int) -> str | None:
    """If an unread column may play a part, say how to have it read."""
    header, texts = cells.unread[place], list(cells.texts.get(f"#{place}", ()))
    if _are_marks(texts):
        return f"To use it, name it {_NAMES_OF_MARKS[cells.kind]}."
    if cells.as_numbers(f"#{place}") is not None:
        if not cells.prices:
            return f"No column is named cost or reward. If it holds costs, set 'env.cost={header}'."
        if cells.kind == "edges" and re.search(_WAY_BACK, meanings.word(header)):
            return "If it is the cost of the way back, name it reverse_cost."
        if cells.kind == "edges" and not cells.is_cost_chosen:
            return (
                f"Say which column is the cost, as in 'env.cost={cells.header(cells.prices[0])}'."
            )
    words = {text.casefold() for text in texts} - {""}
    if cells.kind == "edges" and (
        meanings.means(header, _OF_ROADS) or set() != words <= DIRECTIONS
    ):
        return f"To use it, name it {_NAMES_OF_MARKS['edges']}."
    if cells.kind == "steps" and any(map(_TIME_LIMIT.search, words)):
        return "If it tells of time limits, mark those in a column truncated."
    if cells.kind == "steps" and meanings.means(header, _BEFORE_RESET):
        return "If it holds the true next states of some rows, copy them into the next states."
    return None


def _are_marks(texts: list[str]) -> bool:
    """Whether a column's distinct cells are truth values. A constant 0 or 1 is only a number."""
    is_in_words = any(text.isalpha() for text in texts)
    truths = {numbers.truth(text or "no") for text in texts}
    return None not in truths and (is_in_words or len(truths) == 2)


def _check_spellings(cells: Cells) -> None:
    """Without probabilities that must add up, nothing else shows a name that was misspelt."""
    for column in {"edges": ["state"], "steps": ["state", "action"]}.get(cells.kind, []):
        spellings: dict[str, list[str]] = {}
        for name in cells.texts[column]:
            plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
            spellings.setdefault(plain, []).append(name)
        twins = next((own for own in spellings.values() if own[1:]), None)
        if twins and "spelling" not in cells.ignored:
            raise InputError(
                f"{cells.sheet.source}: {listing(twins)} may be one {column}. If so, spell it in "
                "one way. If all such names differ on purpose, set 'env.ignore=spelling'."
            )
