"""Finding a table of transitions in a CSV, TSV or xlsx file, and yielding its rows as text."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sspreg.envs.text import decode, read_bytes
from sspreg.errors import InputError, listing, suggestion
from sspreg.problem.model import MAX_OUTCOMES

COLUMNS = ("state", "action", "next_state", "probability", "cost")
START_COLUMN = "start_probability"
MAX_UNPACKED_BYTES = 500_000_000
_HEADER_WITHIN = 50  # rows
_COLUMN_OF = {name.replace("_", ""): name for name in (*COLUMNS, START_COLUMN)}

Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass
class Sheet:
    source: str  # for messages
    header: Row
    rows: Iterator[Row]  # those below the header
    delimiter: str = ""  # none if the numbers were stored as numbers
    notes: list[str] = field(default_factory=list)

    def columns(self) -> dict[str, int]:
        """Return the place of each known column."""
        line, cells = self.header
        names = [column_name(cell) for cell in cells]
        for name in COLUMNS:
            if name not in names:
                others = [cell for cell, known in zip(cells, names, strict=True) if not known]
                hint = suggestion(name, others).replace("Did you mean", "Is it")
                raise InputError(
                    f"{self.source}, line {line}: the header has no column '{name}'.{hint} "
                    f"It needs {', '.join(COLUMNS)}."
                )
        for name in filter(None, names):
            if names.count(name) > 1:
                raise InputError(f"{self.source}, line {line}: two columns are named '{name}'.")
        return {name: place for place, name in enumerate(names) if name}


def column_name(cell: str) -> str | None:
    """Recognise a header whatever its case and spacing, and a unit in brackets after it."""
    return _COLUMN_OF.get(re.sub(r"[(\[][^(\[]*[)\]]\s*$|[\W_]", "", cell[:100].casefold()))


def open_sheet(path: Path, sheet: str | None) -> Sheet:
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        return _open_workbook(path, data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"env.sheet is for xlsx files, and {path} is not one.")
    text, notes = decode(path, data)
    if (lines := text.count("\n")) > 2 * MAX_OUTCOMES or (
        lines > MAX_OUTCOMES + _HEADER_WITHIN and "\n\n" not in text
    ):
        raise InputError(f"{path}: {lines:,} lines, past the limit of {MAX_OUTCOMES:,} rows.")
    # The dialect is the one in which the header can be read.
    top = [line[:100_000] for line in text[:2_000_000].split("\n")[:_HEADER_WITHIN]]
    headers = {
        mark: _header((n, next(_reader([line], mark), [])) for n, line in enumerate(top, start=1))
        for mark in ",;\t|"
    }
    mark = max(headers, key=lambda mark: _score(headers[mark]))
    return Sheet(
        str(path), headers[mark], _csv_rows(path, text, mark, headers[mark][0]), mark, notes
    )


def _reader(lines: Iterable[str], mark: str) -> Any:
    return csv.reader(lines, delimiter=mark, skipinitialspace=True)


def _score(row: Row) -> int:
    return len({column_name(cell) for cell in row[1]} & set(COLUMNS))


def _header(rows: Iterable[Row]) -> Row:
    return max(rows, key=_score, default=(1, []))


def _csv_rows(path: Path, text: str, mark: str, line: int) -> Iterator[Row]:
    skipped = line
    reader = _reader((found[0] for found in itertools.islice(_lines(text), skipped, None)), mark)
    try:
        for cells in reader:
            if skipped + reader.line_num > line + 1 and _swallows_rows(cells, mark):
                raise csv.Error("a quotation mark is not closed, and takes in the rows below")
            yield line + 1, cells
            line = skipped + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {line + 1}: {error}.") from None


def _lines(text: str) -> Iterator[re.Match[str]]:
    return re.finditer(r".*\n|.+", text)


def _swallows_rows(cells: list[str], mark: str) -> bool:
    later = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(mark) >= len(COLUMNS) - 1 and re.search(r"\d", line) for line in later)


def _open_workbook(path: Path, data: bytes, name: str | None) -> Sheet:
    import openpyxl

    try:
        size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size <= MAX_UNPACKED_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles, which play no part
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:
        raise InputError(f"{path}: not a readable xlsx workbook ({error}).") from None
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path}: {size:,} bytes unpacked, past the limit of {MAX_UNPACKED_BYTES:,}."
        )
    pages = {page.title: page for page in book.worksheets if name in (None, page.title)}
    if not pages:
        raise InputError(
            f"env.sheet: {path} has no sheet '{name}', only {listing(book.sheetnames)}."
        )
    headers = {
        title: _header(itertools.islice(_page_rows(path, page), _HEADER_WITHIN))
        for title, page in pages.items()
    }
    tables = [title for title, header in headers.items() if _score(header) == len(COLUMNS)]
    if len(tables) > 1:
        raise InputError(f"{path}: the sheets {listing(tables)} each hold a table. Set env.sheet.")
    title = max(headers, key=lambda title: _score(headers[title]))
    rows = itertools.islice(_page_rows(path, pages[title]), headers[title][0], None)
    return Sheet(f"{path} (sheet {title})" if len(pages) > 1 else str(path), headers[title], rows)


def _page_rows(path: Path, page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs store a size that is too small
    try:
        for number, cells in enumerate(page.iter_rows(), start=1):
            yield number, [_shown(cell) for cell in cells]
    except Exception as error:
        raise InputError(f"{path}: not a readable xlsx workbook ({error}).") from None


def _shown(cell: Any) -> str:
    """Return a cell as text. A whole number formatted as 01 is the name 01."""
    text = as_text(cell.value)
    padded = text.isdecimal() and set(cell.number_format or "x") == {"0"}
    return text.zfill(len(cell.number_format)) if padded else text


def as_text(value: Any) -> str:
    """Write a stored value so that a number reads back exactly."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return "" if value != value else repr(float(value)).removesuffix(".0")


def frame_sheet(name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Sheet:
    """Return the rows of a DataFrame, numbered as they would be in a file."""
    cells = ((n, [as_text(value) for value in row]) for n, row in enumerate(rows, start=2))
    return Sheet(name, (1, [str(cell) for cell in header]), cells)
