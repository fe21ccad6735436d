"""Tables, as CSV, Markdown, LaTeX and console text."""

import math
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sspreg.report.tables import latex
from sspreg.report.tables.terminal import fitted
from sspreg.support.numerics.statistics import Estimate, Span
from sspreg.support.system.files import csv_text

_OPTIONAL = ["seconds/seed", "seeds", "minus best", "median"]  # on a narrow terminal


@dataclass
class Table:
    header: list[str]
    rows: list[list[Any]]
    caption: str = ""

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
        return latex.tabular(cells, "ll", self.caption)

    def column(self, name: str) -> list[Any]:
        return [row[self.header.index(name)] for row in self.rows]

    def without(self, names: Collection[str]) -> "Table":
        kept = [index for index, name in enumerate(self.header) if name not in names]
        header, *rows = ([row[index] for index in kept] for row in (self.header, *self.rows))
        return Table(header, rows, self.caption)

    def text(self, most_rows: int) -> str:
        cells = self.cells()[: most_rows + 1]
        more = f"\n… and {len(self.rows) - most_rows:,} more" if len(self.rows) > most_rows else ""
        return fitted(cells, max(shutil.get_terminal_size((200, 0)).columns, 40), _OPTIONAL) + more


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


def interval(estimate: Estimate) -> str:
    """Write value ± margin, both to the margin's second digit."""
    value, margin = estimate
    if margin < 1e-12 * abs(value):  # what rounding leaves of equal samples
        margin = 0.0
    if not margin > 0 or abs(value) >= 1e9 or margin < 1e-6:
        return written(value) + (f" ± {margin:.2g}" if margin >= 0 else "")
    places = max(1 - math.floor(math.log10(margin)), 0)
    return f"{value:,.{places}f} ± {margin:,.{places}f}"
