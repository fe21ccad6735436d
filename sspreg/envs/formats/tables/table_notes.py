"""Warnings about a table: the columns that were not read, and names that may be misspelt."""

import re
import unicodedata

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables import numbers
from sspreg.envs.formats.tables.cells import Cells
from sspreg.envs.formats.tables.roads import DIRECTIONS
from sspreg.support.errors import listing

_NAMES_OF_MARKS = {
    "transitions": "done if it marks the endings, or start if it marks the starts",
    "steps": "done if it marks the endings, truncated for a time limit, or start for the starts",
    "edges": "oneway if it marks the one-way roads",
}
_TIME_LIMIT = re.compile(r"truncat|timed?.?(out|limit)")
_BEFORE_RESET = r"(terminal|final)(obs|observation)s?"  # where a step's next state is the new start


def notes_on(cells: Cells) -> list[str]:
    unread = {place: header for place, header in cells.unread.items() if header.strip("~;")}
    matter = {p: h for p, h in unread.items() if not meanings.means(h, meanings.BOOKKEEPING)}
    marks = [h for p, h in matter.items() if _are_marks(list(cells.texts[f"#{p}"]))]
    use = f"To use it, name it {_NAMES_OF_MARKS[cells.kind]}."
    doubts = [meanings.doubt(cells.top, "column", [h], "true and false", use) for h in marks]
    weights = [
        header
        for header, _ in (cells.unread_numbers() if cells.kind == "edges" else ())
        if header in matter.values() and header not in marks
    ]
    if weights:
        use = "env.cost=NAME makes a column the cost, and one named reverse_cost is the way back."
        doubts.append(meanings.doubt(cells.top, "column", weights, "numbers", use))
    worded = []
    for place, header in matter.items():
        if header not in marks + weights and (advice := _use_of_words(cells, place)):
            worded.append(header)
            doubts.append(meanings.doubt(cells.top, "column", [header], "", advice))
    rest = [header for header in unread.values() if header not in marks + weights + worded]
    if cells.prices:
        last = meanings.unread_note(cells.top, "column", rest)
    else:
        others = f" Not used: {listing(rest)}." if rest else ""
        last = [f"{cells.top}: no column is named cost or reward, so a step costs 1.{others}"]
    return [*_twins(cells), *doubts, *last]


def _are_marks(texts: list[str]) -> bool:
    """Whether a column's distinct cells are truth values. A constant 0 or 1 is only a number."""
    is_in_words = any(text.isalpha() for text in texts)
    truths = {numbers.truth(text or "no") for text in texts}
    return None not in truths and (is_in_words or len(truths) == 2)


def _use_of_words(cells: Cells, place: int) -> str | None:
    """If an unread column speaks of directions or of time limits, say how to have that read."""
    texts = {text.casefold() for text in cells.texts.get(f"#{place}", ())} - {""}
    if cells.kind == "edges" and texts and texts <= DIRECTIONS:
        return "If it gives the roads' directions, name it oneway."
    if cells.kind == "steps" and any(map(_TIME_LIMIT.search, texts)):
        return "If it tells of time limits, mark those in a column truncated."
    if cells.kind == "steps" and meanings.means(cells.unread[place], _BEFORE_RESET):
        return "If it holds the true next states of some rows, copy them into the next states."
    return None


def _twins(cells: Cells) -> list[str]:
    """Without probabilities that must add up, nothing else shows a name that was misspelt."""
    notes = []
    for column in {"edges": ["state"], "steps": ["state", "action"]}.get(cells.kind, []):
        spellings: dict[str, list[str]] = {}
        for name in cells.texts[column]:
            plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
            spellings.setdefault(plain, []).append(name)
        if twins := [name for alike in spellings.values() if len(alike) > 1 for name in alike]:
            notes.append(f"{cells.sheet.source}: these are different {column}s: {listing(twins)}.")
    return notes
