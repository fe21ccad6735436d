"""Finding a table of transitions in an xlsx workbook, and yielding its cells as text."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from sspreg.envs.formats.tables.columns import HEADER_WITHIN, Row, column_name, find_header, score
from sspreg.envs.formats.text import MAX_UNPACKED_BYTES
from sspreg.support.errors import InputError, listing


def open_workbook(
    path: Path, data: bytes, name: str | None
) -> tuple[str, Row, Iterator[Row], list[str]]:
    """Return the table's source for messages, its header, its rows, and the text outside it."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in archive.infolist())
        if size <= MAX_UNPACKED_BYTES:
            book = _load(data, values=True)
            sheets = [part for part in archive.namelist() if "worksheets/" in part]
            formulas = any(re.search(rb"<(\w+:)?f[ >/]", archive.read(part)) for part in sheets)
            settings = b"".join(
                archive.read(p) for p in archive.namelist() if p.endswith("workbook.xml")
            )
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
    tops = {
        page.title: list(itertools.islice(_page_rows(path, page), HEADER_WITHIN))
        for page in book.worksheets
    }
    headers = {title: find_header(tops[title]) for title in pages}
    title = max(headers, key=lambda title: score(headers[title]))
    tables = [t for t, header in headers.items() if score(header) == score(headers[title]) >= 2]
    if len(tables) > 1:
        raise InputError(f"{path}: the sheets {listing(tables)} each hold a table. Set env.sheet.")
    source = f"{path} (sheet {title})" if len(pages) > 1 else str(path)
    if formulas:
        # A program that cannot calculate may store 0, and asks for a calculation on opening.
        unset = (None, 0) if re.search(rb'fullCalcOnLoad="(1|true)"', settings) else (None,)
        _check_formulas(
            source, _load(data, values=False)[title], pages[title], headers[title], unset
        )
    line = headers[title][0]
    tops[title] = tops[title][: line - 1]
    remarks = [" ".join(cells) for top in tops.values() for _, cells in top]
    rows = itertools.islice(_page_rows(path, pages[title]), line, None)
    return source, headers[title], rows, remarks


def _load(data: bytes, values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which play no part
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)


def _check_formulas(
    source: str, written: Any, stored: Any, header: Row, unset: tuple[Any, ...]
) -> None:
    """Refuse a formula with no stored value, which would pass for an empty cell."""
    used = [bool(column_name(cell)) for cell in header[1]]
    written.reset_dimensions()
    rows = zip(*(page.iter_rows(min_row=header[0] + 1) for page in (written, stored)), strict=False)
    for formula, cell, matters in (c for row in rows for c in zip(*row, used, strict=False)):
        if matters and formula.data_type == "f" and cell.value in unset and cell.data_type != "str":
            raise InputError(
                f"{source}, cell {formula.coordinate}: the formula has no stored value. Open the "
                "file in a spreadsheet program and save it, or write the value itself."
            )


def _page_rows(path: Path, page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # some programs store a size that is too small
    try:
        for number, cells in enumerate(page.iter_rows(), start=1):
            yield number, [_shown(cell) for cell in cells]
    except Exception as error:
        raise InputError(f"{path}: not a readable xlsx workbook ({error}).") from None


def _shown(cell: Any) -> str:
    """Return a cell as text. A whole number formatted as 01 is the name 01."""
    text, shape = as_text(cell.value), re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in shape and type(cell.value) in (int, float):  # stored as 0.25, and shown as 25%
        return f"{Decimal(text).scaleb(2):f}%"
    padded = text.isdecimal() and set(cell.number_format or "x") == {"0"}
    return text.zfill(len(cell.number_format)) if padded else text


def as_text(value: Any) -> str:
    """Write a stored value so that a number reads back exactly."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return "" if value != value else repr(float(value)).removesuffix(".0")
