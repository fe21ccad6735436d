"""What the findings of a built-in experiment show, in sentences."""

from sspreg.report.tables.table import Table, written
from sspreg.support.errors import in_words
from sspreg.support.numerics.statistics import Estimate


def extremes(what: str, table: Table, names: int = 1, only: str = "") -> list[str]:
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


def against_theory(table: Table) -> list[str]:
    tested = [row for row in table.rows if row[2] and row[2].margin >= 0]
    above = [f"{name} against {x}" for x, name, fit, theory, _ in tested if fit.low > theory]
    found = f"these lie significantly above the theory's: {in_words(above)}" if above else ""
    found = found or "none lies significantly above the theory's"
    return [f"Of the {len(tested)} exponents that have a confidence interval, {found}."]


def against_published(table: Table) -> list[str]:
    rows = [
        [name, own.value / theirs]
        for name, theirs, own, *_ in table.rows
        if isinstance(own, Estimate)
    ]
    what = "With the paper constants and random ties, our mean ÷ the published one"
    return extremes(what, Table(["algorithm", "ratio"], rows))


def onsets(table: Table) -> list[str]:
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
