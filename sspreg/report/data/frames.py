"""The report's table as a DataFrame, with numbers and booleans in the place of its words."""

import math
from typing import Any

import pandas as pd

from sspreg.report.tables.summaries import MINUS_BEST, TOO_FEW
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import Estimate

_WORDS = {"yes": True, "no": False, TOO_FEW: None, "n/a": None, "never": math.inf}
_BEHIND = {"best": Estimate(0, 0), "n/a": Estimate(math.nan, math.nan)}


def summary_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame([_record(dict(zip(table.header, row, strict=True))) for row in table.rows])


def _record(cells: dict[str, Any]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for title, cell in cells.items():
        name = title.replace(" ", "_")
        cell = _BEHIND.get(cell, cell) if title == MINUS_BEST else cell
        if title in ("problem", "algorithm") or title.startswith(("seeds", "instances")):
            record[title] = cell
        elif title.startswith("mean "):
            record["mean"], record["margin"] = cell
        elif isinstance(cell, Estimate):
            record[name], record[f"{name}_margin"] = cell
        elif title == "episodes":
            record[name] = int(float(cell))
        elif title == "seconds/seed":
            record["seconds"] = math.nan if cell == "n/a" else float(cell)
        elif title.endswith(" quantile"):
            record["quantile"] = cell
        else:
            record[name] = (
                float(cell[:-1]) / 100 if str(cell).endswith("%") else _WORDS.get(cell, cell)
            )
    return record
