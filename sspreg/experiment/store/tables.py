"""The CSV files of a run, as columns by name. A column that sspreg does not know is kept."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.experiment.audit.checks import AUDIT, CHECKS, VIOLATIONS
from sspreg.support.migrations import ADDED_COLUMNS
from sspreg.support.system.files import cell_text, csv_text

Columns = dict[str, NDArray[Any]]

CURVES, VISITS, PAIRS, TRACE = "regret.csv", "visits.csv", "pairs.csv", "trace.csv"
KNOWN, POLICY = "known.csv", "policy.csv"
THE_REST = "(all others)"  # in pairs.csv, the state of the row that sums the pairs left out
OPTIONAL = "regret", "pseudo_regret"  # which the regret.csv of a simulator may lack
_MAY_LACK = {CURVES: OPTIONAL, **ADDED_COLUMNS}

# The columns that each file must have. A column of the kind None holds numbers and empty cells.
KINDS: dict[str, dict[str, type | None]] = {
    CURVES: {
        **dict.fromkeys(("seed", "episode", "steps"), int),
        **dict.fromkeys(("cost", "regret", "pseudo_regret"), float),
    },
    VISITS: {"seed": int, "state": str, "visits": int, "final_action": str},
    PAIRS: {
        **{"seed": int, "state": str, "action": str, "visits": int},
        **{"gap": None, "pseudo_regret": float},
    },
    TRACE: {
        **{"seed": int, "episode": int},
        **dict.fromkeys(("policy_cost", "start_value", "best_guess_cost")),
    },
    POLICY: {
        **{"seed": int, "state": str, "action": str, "best_guess": str},
        **{"visits": int, "tries": None},
    },
    KNOWN: {"seed": int, "state": str, "episode": int, "estimate": float, "optimal_cost": float},
    AUDIT: {
        **{"seed": int, "plan": None, "episode": int},
        **dict.fromkeys(("j_lower", "j_star", "policy_cost", "j_upper")),
        **dict.fromkeys(("accurate_pairs", "inaccurate_visits")),
        **dict.fromkeys(CHECKS, str),
    },
    VIOLATIONS: {
        **{"seed": int, "plan": None, "episode": int, "check": str, "part": str},
        **{"step": None, "state": str, "action": str, "value": float, "bound": float},
    },
}


def from_rows(file: str, rows: Sequence[Mapping[str, Any]]) -> Columns:
    """Return the columns of `file`, and any others that the rows have. A missing cell is None."""
    names = dict.fromkeys([*KINDS[file], *(name for row in rows for name in row)])
    return {name: np.array([row.get(name) for row in rows], _dtype(file, name)) for name in names}


def from_tuples(file: str, rows: Sequence[tuple[Any, ...]]) -> Columns:
    """Return one seed's columns of `file`, from rows that have all but the seed, in their order."""
    _, *names = KINDS[file]
    table = np.array(rows, [(name, _dtype(file, name)) for name in names])
    return {name: table[name] for name in names}


def with_seed(seed: int, columns: Columns) -> Columns:
    length = len(next(iter(columns.values())))
    return {"seed": np.full(length, seed), **columns}


def as_text(columns: Columns) -> str:
    return csv_text([list(columns), *zip(*(c.tolist() for c in columns.values()), strict=True)])


def from_text(file: str, text: str) -> Columns:
    """Raise KeyError if a column is missing, and ValueError if a row or a cell is wrong."""
    lines = io.StringIO(text.rstrip())
    names = [cell_text(name) for name in next(csv.reader(lines), [])]
    needed = [name for name in KINDS[file] if name not in _MAY_LACK.get(file, ())]
    if missing := [name for name in needed if name not in names]:
        raise KeyError(missing[0])
    kinds = np.dtype([("", _dtype(file, name)) for name in names])
    rows = np.empty(0, kinds)
    if lines.tell() < len(text.rstrip()):
        rows = np.loadtxt(lines, kinds, delimiter=",", quotechar='"', comments=None, ndmin=1)
    columns = {name: rows[f"f{place}"] for place, name in enumerate(names)}
    for name, cells in columns.items():
        if cells.dtype == object:  # a trace's further columns are the learner's own numbers
            is_text = KINDS[file].get(name, None if file == TRACE else str) is str
            cells[:] = [cell_text(cell) if is_text else _number(cell) for cell in cells]
    return columns


def by_seed(columns: Columns, seeds: Iterable[int]) -> dict[int, Columns]:
    order = np.argsort(columns["seed"], kind="stable")
    ordered = columns["seed"][order]
    rows = {seed: order[slice(*ordered.searchsorted([seed, seed + 1]))] for seed in seeds}
    return {seed: {name: c[own] for name, c in columns.items()} for seed, own in rows.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    """Put tables one below the other. Where one lacks a column, its cells are None."""
    names = dict.fromkeys(name for part in parts for name in part)
    return {
        name: np.concatenate([part.get(name, np.full(len(part["seed"]), None)) for part in parts])
        for name in names
    }


def _dtype(file: str, name: str) -> type:
    return {int: np.int64, float: np.float64}.get(KINDS[file].get(name) or str, object)


def _number(cell: str) -> float | None:
    return None if not cell else int(cell) if cell.lstrip("-").isdecimal() else float(cell)
