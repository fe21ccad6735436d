"""Fitting tables and text to the width of a terminal."""

import itertools
import re
import textwrap

_NARROWEST = 16  # columns, below which text is not wrapped until the optional columns are gone


def fitted(cells: list[list[str]], width: int, optional: list[str]) -> str:
    """Lay out a header and rows. Too wide a table is narrowed step by step.

    Columns that say the same in every row move to a line above, long text is wrapped, and last the
    `optional` columns are left out, in that order.
    """
    columns, above = [list(column) for column in zip(*cells, strict=True)], ""
    if _width(columns) > width:
        above, columns = split_constant(columns)
    for name in optional:
        if _width(columns, _NARROWEST) > width:
            columns = [column for column in columns if column[0] != name]
    most = next((n for n in range(width, 4, -1) if _width(columns, n) <= width), 4)
    lines = textwrap.wrap(above, width)
    sizes = [_size(column, most) for column in columns]
    for row in zip(*columns, strict=True):
        parts = [textwrap.wrap(cell, size) for cell, size in zip(row, sizes, strict=True)]
        for line in itertools.zip_longest(*parts, fillvalue=""):
            lines.append("  ".join(map(str.ljust, line, sizes)).rstrip())
    return "\n".join(lines)


def split_constant(columns: list[list[str]]) -> tuple[str, list[list[str]]]:
    """Return a line for the first columns that say the same in every row, and the other columns."""
    movable = ("problem", "algorithm", "episodes", "seeds", "unfinished")
    constant = [c for c in columns[:5] if c[0] in movable and len(set(c[1:])) == 1]
    line = "; ".join(f"{name}: {value}" for name, value, *_ in constant)
    return line, [column for column in columns if column not in constant] or columns


def wrapped(paragraph: str, width: int) -> str:
    """Fill lines, and break none inside "K = 10" or "5 ± 1"."""
    tied = re.sub(r" ([=±]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", paragraph)
    return textwrap.fill(tied, width, break_on_hyphens=False).replace("\N{NO-BREAK SPACE}", " ")


def _size(column: list[str], most: int) -> int:
    return max(min(max(map(len, column)), most), 1)


def _width(columns: list[list[str]], most: int = 10**9) -> int:
    return sum(_size(column, most) + 2 for column in columns) - 2
