"""Tables, as CSV, Markdown, LaTeX and console text."""

import itertools
import math
import re
import shutil
import textwrap
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from typing import Any

from sspreg.report.tables import latex
from sspreg.support.numerics.statistics import Estimate, Span
from sspreg.support.system.files import csv_text

_OPTIONAL = ["seconds/seed", "seeds", "minus best", "median"]  # on a narrow terminal
_EVEN = 0.75  # the shorter side of an interval over the longer, from which one ± stands for both
_NARROWEST = 16  # columns, below which text is not wrapped until the optional columns are gone


@dataclass
class Table:
    header: list[str]
    rows: list[list[Any]]
    caption: str = ""
    bold: frozenset[tuple[int, int]] = frozenset()  # rows and columns, with the header as row 0
    names: int = 2  # the first columns, which LaTeX sets to the left

    def cells(self) -> list[list[str]]:
        return [[" ".join(written(c).split()) for c in row] for row in [self.header, *self.rows]]

    def csv(self) -> str:
        """A column of estimates becomes several of numbers: the values, and their intervals."""
        columns = []
        for name, *cells in zip(self.header, *self.rows, strict=True):
            columns.append(
                [name, *(c.value if isinstance(c, Estimate | Span) else c for c in cells)]
            )
            for part in ("margin", "low", "high"):
                if any(hasattr(cell, part) for cell in cells):
                    columns.append([f"{name} {part}", *(getattr(c, part, None) for c in cells)])
        return csv_text([c if c == c else None for c in row] for row in zip(*columns, strict=True))

    def markdown(self) -> str:
        cells = [list(map(escaped, row)) for row in self.cells()]
        cells.insert(1, ["---"] * len(self.header))
        caption = f"\n{self.caption}\n" if self.caption else ""
        return "".join(f"| {' | '.join(row)} |\n" for row in cells) + caption

    def latex(self) -> str:
        cells = [list(map(latex.escaped, row)) for row in self.cells()]
        for row, column in self.bold:
            cells[row][column] = rf"\textbf{{{cells[row][column]}}}"
        return latex.tabular(cells, "l" * self.names, self.caption)

    def column(self, name: str) -> list[Any]:
        return [row[self.header.index(name)] for row in self.rows]

    def without(self, names: Collection[str]) -> "Table":
        kept = [index for index, name in enumerate(self.header) if name not in names]
        header, *rows = ([row[index] for index in kept] for row in (self.header, *self.rows))
        return Table(header, rows, self.caption)

    def text(self, most_rows: int) -> str:
        cells = self.cells()[: most_rows + 1]
        more = f"\n… and {len(self.rows) - most_rows:,} more" if len(self.rows) > most_rows else ""
        return fitted(cells, max(shutil.get_terminal_size((200, 0)).columns, 40)) + more


def crossed(
    corner: str, cells: Mapping[tuple[str, str], Any], best: Set[tuple[str, str]] = frozenset()
) -> Table:
    """Return the table that has each cell in its row and its column. The `best` are in bold."""
    rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
    body = [[row, *(cells.get((row, column), "") for column in columns)] for row in rows]
    places = itertools.product(enumerate(rows, 1), enumerate(columns, 1))
    bold = frozenset((i, j) for (i, row), (j, column) in places if (row, column) in best)
    return Table([corner, *columns], body, bold=bold, names=1)


def escaped(text: str) -> str:
    """Keep text from being read as Markdown."""
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", " ".join(text.split()))


def written(value: Any) -> str:
    """Write a number to four significant digits, or in full up to a billion."""
    if isinstance(value, Estimate):
        return interval(value)
    if isinstance(value, Span):
        centre, low, high = (written(float(f"{number:.3g}")) for number in value)
        return centre if math.isnan(value.low) else f"{centre} ({low} to {high})"
    if not isinstance(value, float):
        return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
    if math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def percent(share: float) -> str:
    """Write a share to a whole per cent, but never as 0% or 100% unless it is just that."""
    if math.isnan(share):
        return "n/a"
    nearest_end = round(min(share, 1 - share), 12)
    places = -math.floor(math.log10(100 * nearest_end)) if 0 < nearest_end < 0.01 else 0
    return f"{share:.{places}%}"


def interval(estimate: Estimate) -> str:
    """Write value ± margin, or both ends if they are visibly unlike, to the margin's 2nd digit."""
    (value, low, high, agreed), margin = estimate, estimate.margin
    if math.isnan(margin):
        return written(value) + f" in all {agreed}" * bool(agreed)
    is_cut = low == 0  # where it was stopped, and a ± would reach past that
    is_even = min(value - low, high - value) >= _EVEN * margin and not is_cut
    if abs(value) >= 1e9 or margin < 1e-6:
        digits = 4 if is_even else min(max(2 + int(math.log10(abs(value) / margin + 1)), 3), 15)
        centre, start, end = (f"{number:.{digits}g}" for number in (value, low, high))
        half = f"{margin:.2g}"
    else:
        places = max(1 - math.floor(math.log10(margin)), 0)
        centre, start, end, half = (f"{n:,.{places}f}" for n in (value, low, high, margin))
    return f"{centre} ± {half}" if is_even else f"{centre} ({start} to {end})"


def fitted(cells: list[list[str]], width: int) -> str:
    """Lay out a header and rows. Too wide a table is narrowed step by step.

    Columns that say the same in every row move to a line above, long text is wrapped, and last the
    optional columns are left out, in that order.
    """
    columns, above = [list(column) for column in zip(*cells, strict=True)], ""
    if _width(columns) > width:
        above, columns = split_constant(columns)
    for name in _OPTIONAL:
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
