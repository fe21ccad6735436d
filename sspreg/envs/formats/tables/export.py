"""Writing any problem as a table that `env=table` reads."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.envs.formats.tables.columns import (
    COLUMNS,
    CONVERSION_COLUMN,
    OFFSET_COLUMN,
    START_COLUMN,
)
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError
from sspreg.support.system.files import csv_text

_XLSX_ROWS = 1_048_575


def check_export(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"--export: {path} must end in .csv, .tsv or .xlsx.")
    if os.path.lexists(path):
        raise InputError(f"--export: {path} exists already.")


def exported(problem: SSP, suffix: str = ".csv") -> bytes:
    """Return the content of a CSV, TSV or xlsx file."""
    if suffix != ".xlsx":
        return csv_text(_rows(problem), "\t" if suffix == ".tsv" else ",").encode(errors="replace")
    if len(problem.cost) > _XLSX_ROWS:
        raise InputError(f"--export: a sheet cannot hold {len(problem.cost):,} rows. Use .csv.")
    return _workbook(_rows(problem))


def _rows(problem: SSP) -> Iterator[Sequence[Any]]:
    names = np.append(problem.state_names, "goal")
    for index in np.flatnonzero(names[:-1] == "goal"):  # a state of that name must make way
        while (names == names[index]).sum() > 1:
            names[index] += "_"
    state = problem.state_of_pair[problem.pair_of_outcome]
    header = list(COLUMNS)
    columns: list[Any] = [names[state], problem.action_names[problem.pair_of_outcome]]
    columns += [names[problem.next_state], problem.probability.tolist(), problem.cost.tolist()]
    if problem.start[0] != 1:
        header.append(START_COLUMN)
        columns.append([weight or None for weight in problem.start[state].tolist()])
    if problem.value_offset is not None:
        header.append(OFFSET_COLUMN)
        columns.append(problem.value_offset[state].tolist())
    if problem.conversion:
        header.append(CONVERSION_COLUMN)
        columns.append([problem.conversion, *[None] * (len(state) - 1)])
    yield header
    yield from zip(*columns, strict=True)


def _workbook(rows: Iterable[Sequence[Any]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    page = book.create_sheet("transitions")
    for row in rows:
        cells = [WriteOnlyCell(page, value) for value in row]
        for cell in (cell for cell in cells if isinstance(cell.value, str)):
            cell.data_type = "s"  # never a formula
        page.append(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()
