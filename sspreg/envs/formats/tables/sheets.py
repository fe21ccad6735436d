"""Finding a table of transitions in a CSV, TSV or xlsx file, and yielding its rows as text."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sspreg.envs.formats.tables.columns import COLUMNS, HEADER_WITHIN, Row, find_header, score
from sspreg.envs.formats.tables.workbooks import as_text, open_workbook
from sspreg.envs.formats.text import decode, read_bytes
from sspreg.support.errors import InputError

MAX_ROWS = 5_000_000
_ON_ENCODINGS = "Save it as UTF-8, or set env.encoding to its encoding, such as cp1252 or utf-16."


@dataclass
class Sheet:
    source: str  # for messages
    header: Row
    rows: Iterator[Row]  # those below the header
    delimiter: str = ""  # none if the numbers were stored as numbers
    remarks: list[str] = field(default_factory=list)  # above the header, and on other sheets


def open_sheet(path: Path, sheet: str | None, encoding: str | None = None) -> Sheet:
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        source, header, rows, remarks = open_workbook(path, data, sheet)
        return Sheet(source, header, rows, remarks=remarks)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError(f"env.sheet is for xlsx files, and {path} is not one.")
    text = decode(path, data, encoding, _ON_ENCODINGS)
    if (lines := text.count("\n")) > 2 * MAX_ROWS or (
        lines > MAX_ROWS + HEADER_WITHIN and "\n\n" not in text
    ):
        raise InputError(f"{path}: {lines:,} lines, past the limit of {MAX_ROWS:,} rows.")
    # The dialect is the one in which the header can be read.
    top = [line[:100_000] for line in text[:2_000_000].split("\n")[:HEADER_WITHIN]]
    headers = {
        mark: find_header(
            (n, next(_reader([line], mark), [])) for n, line in enumerate(top, start=1)
        )
        for mark in ",;\t|"
    }
    mark = max(headers, key=lambda mark: score(headers[mark]))
    header = headers[mark]
    if _has_row_names(len(header[1]), top[header[0] : -1], mark):
        header = header[0], ["", *header[1]]
    rows = _csv_rows(path, text, mark, header[0])
    return Sheet(str(path), header, rows, mark, remarks=top[: header[0] - 1])


def _has_row_names(columns: int, lines: list[str], mark: str) -> bool:
    """R's write.table begins each row with its name, and gives that column no header."""
    rows = [row for row in _reader(lines, mark) if row]
    names = [row[0] for row in rows]
    are_longer = bool(rows) and all(len(row) == columns + 1 and row[-1].strip() for row in rows)
    are_quoted = all(line.startswith('"') for line in lines if line)
    are_numbers = all(map(str.isdecimal, names))
    # After commas, a further cell may be the decimals of a number.
    signs = are_quoted and are_numbers if mark == "," else are_quoted or are_numbers
    return are_longer and signs and len(set(names)) == len(names)


def _reader(lines: Iterable[str], mark: str) -> Any:
    return csv.reader(lines, delimiter=mark, skipinitialspace=True)


def _csv_rows(path: Path, text: str, mark: str, line: int) -> Iterator[Row]:
    skipped = line
    lines = (found[0] for found in re.finditer(r".*\n|.+", text))
    reader = _reader(itertools.islice(lines, skipped, None), mark)
    try:
        for cells in reader:
            if skipped + reader.line_num > line + 1 and _swallows_rows(cells, mark):
                raise csv.Error("a quotation mark is not closed, and takes in the rows below")
            yield line + 1, cells
            line = skipped + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {line + 1}: {error}.") from None


def _swallows_rows(cells: list[str], mark: str) -> bool:
    later = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(mark) >= len(COLUMNS) - 1 and re.search(r"\d", line) for line in later)


def frame_sheet(name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Sheet:
    """Return the rows of a DataFrame, numbered as they would be in a file."""
    cells = ((n, [as_text(value) for value in row]) for n, row in enumerate(rows, start=2))
    return Sheet(name, (1, [str(cell) for cell in header]), cells)
