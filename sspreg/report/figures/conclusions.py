"""What the table of each named experiment holds, and what it shows, in sentences."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sspreg.report.tables.table import Table, written
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import Estimate


def _extremes(what: str, table: Table, names: int = 1, only: str = "") -> list[str]:
    """Name the lowest and highest row of each column. The first `names` columns name a row.

    `what` is the subject, in which {} stands for the column.
    """
    sentences = []
    for column in (name for name in table.header[names:] if name.startswith(only)):
        cells = {
            ", ".join(r[:names]): c for r, c in zip(table.rows, table.column(column), strict=True)
        }
        values = {name: getattr(cell, "value", cell) for name, cell in cells.items()}
        numbers = {name: v for name, v in values.items() if isinstance(v, int | float) and v == v}
        if not numbers:
            continue
        low, high = (end(numbers, key=numbers.__getitem__) for end in (min, max))
        ends = [f"{written(cells[name])} for '{name}'" for name in dict.fromkeys((low, high))]
        span = f"ranges from {ends[0]} to {ends[1]}" if len(ends) > 1 else f"is {ends[0]}"
        aside = ", among the rows with a plain number" * (len(numbers) < len(cells))
        sentences.append(f"{what.format(column)} {span}{aside}.")
    return sentences


def _against_theory(table: Table) -> list[str]:
    tested = [row for row in table.rows if row[2].margin >= 0]
    above = [f"{name} against {x}" for x, name, fit, theory, _ in tested if fit.ends[0] > theory]
    found = f"these lie significantly above the theory's: {in_words(above)}" if above else ""
    found = found or "none lies significantly above the theory's"
    return [f"Of the {len(tested)} exponents that have a confidence interval, {found}."]


def _against_published(table: Table) -> list[str]:
    rows = [
        [name, own.value / theirs]
        for name, theirs, own, *_ in table.rows
        if isinstance(own, Estimate)
    ]
    what = "With the paper constants and random ties, our mean ÷ the published one"
    return _extremes(what, Table(["algorithm", "ratio"], rows))


def _onsets(table: Table) -> list[str]:
    (row,) = (row for row in table.rows if row[0] == "learning begins")
    return [
        f"On {problem}, the printed constants "
        + (
            "have not begun to learn."
            if when == "not yet"
            else f"begin to learn after {when} episodes."
        )
        for problem, when in zip(table.header[1:], row[1:], strict=True)
    ]


class Reading(NamedTuple):
    conclusions: Callable[[Table], list[str]]
    caption: str = ""  # for a table that has none of its own


_OF_REGRETS = Reading(
    partial(_extremes, "On {}, the final pseudo-regret"),
    "Mean final pseudo-regret, with its 95% confidence interval.",
)
_FITTED = "An exponent is the slope of the mean pseudo-regret on logarithmic axes."
_OF_WORST_CASES = Reading(_against_theory, f"{_FITTED} Each mean is the largest over ε.")
_OF_RANKINGS = Reading(partial(_extremes, "The {} of the ratios to the best", only="geometric"))
_OF_EXPONENTS = Reading(partial(_extremes, "The {}", names=2, only="exponent"), _FITTED)
READINGS = {
    **dict.fromkeys(("algorithms", "knowledge", "ladder"), _OF_REGRETS),
    **dict.fromkeys(("minimax", "many_steps"), _OF_WORST_CASES),
    **dict.fromkeys(("suite", "benchmarks"), _OF_RANKINGS),
    **dict.fromkeys(("horizon", "dense", "adversary"), _OF_EXPONENTS),
    "published": _OF_REGRETS._replace(conclusions=_against_published),
    "paper_constants": Reading(_onsets, "Times are in episodes, and regrets are pseudo-regrets."),
    "rates": Reading(partial(_extremes, "On {}, the slope ÷ the lower bound's rate")),
    "bookkeeping": Reading(
        partial(_extremes, "The column '{}'", only="most"),
        "The most that any seed had, at any K. The bound on plans is 3SA ln MH.",
    ),
}
