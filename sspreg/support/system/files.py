"""Writing files whole or not at all, and keeping users' text as text in a CSV cell."""

import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from sspreg.support.errors import RunError

# What a spreadsheet would take for a formula, behind any number of the apostrophes that prevent it
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d+)?$)[=+\-@\t\r]")


def write_file(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Replace `path` atomically. With `durable`, the content also survives a power cut."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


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


def from_here(path: Path) -> str:
    """Write a path as it would be typed in the working folder."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
