"""trace.csv, whose columns are up to the learner. A seed's own text has a header line too."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sspreg.system.files import cell_text, csv_text

TRACE = "trace.csv"
FIRST_COLUMNS = ["seed", "episode", "policy_cost", "start_value"]


def as_text(rows: Sequence[Mapping[str, Any]]) -> str:
    names = list(dict.fromkeys([*FIRST_COLUMNS, *(name for row in rows for name in row)]))
    return csv_text([names, *([_cell(row.get(name)) for name in names] for row in rows)])


def as_rows(text: str) -> list[dict[str, float | None]]:
    """Raise ValueError if it is damaged."""
    try:
        header, *lines = filter(None, csv.reader(io.StringIO(text or as_text([]))))
    except csv.Error as error:
        raise ValueError(error) from None
    names = list(map(cell_text, header))
    if names[:4] != FIRST_COLUMNS or not all(line[0] and line[1] for line in lines):
        raise ValueError(f"its columns do not start with {','.join(FIRST_COLUMNS)}")
    return [dict(zip(names, map(_number, line), strict=True)) for line in lines]


def joined(texts: Iterable[str]) -> str:
    return as_text([row for text in texts for row in as_rows(text)])


def by_seed(text: str) -> dict[int, str]:
    rows: dict[Any, list[dict[str, float | None]]] = {}
    for row in as_rows(text):
        rows.setdefault(row["seed"], []).append(row)
    return {seed: as_text(own) for seed, own in rows.items()}


def _cell(value: float | None) -> float | None:
    return int(value) if isinstance(value, bool) else value


def _number(cell: str) -> float | None:
    return None if not cell else int(cell) if cell.lstrip("-").isdecimal() else float(cell)
