"""What goes into a file: users' text as text in a CSV cell, and a hash of the whole."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

# What a spreadsheet would take for a formula, behind any number of the apostrophes that prevent it
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d+)?$)[=+\-@\t\r]")


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def csv_text(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    """Return rows as CSV. Text that looks like a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        ["'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def cell_text(cell: str) -> str:
    """Undo the apostrophe that `csv_text` adds."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
