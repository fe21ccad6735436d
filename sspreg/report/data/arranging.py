"""Which jobs of a declared figure make one point, one line and one panel.

This needs only the jobs' configs and problems, so it also checks a figure before they are played.
"""

import copy
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import mode
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sspreg.experiment.config.figures import FigureSpec, listed
from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import (
    VARIES,
    differing,
    grouped,
    has_revisions,
    labelled,
    shared_name,
)
from sspreg.report.data.results import Result
from sspreg.support.errors import InputError, listing, suggestion

_CODE = "the code or the file that they were played with"
_COMMONEST = "commonest"  # under `where`, the number that most jobs have
_COMING_WITH: dict[str, tuple[str, ...]] = {  # the keys that another learner or problem brings
    **dict.fromkeys(("algo.name", "algorithm"), ("algo.", "label", _CODE)),
    **dict.fromkeys(("env.name", "problem"), ("env.",)),
}
_NEVER_MOVING = {"env.name", "algo.name", "algo.constants", "label", _CODE}


class Cell(NamedTuple):
    """The jobs of one point. They differ only in the keys of `over`."""

    jobs: list[int]  # places among the results
    x: Any  # NaN if the jobs lack the column
    y: Any


Arrangement = dict[tuple[str, str], list[Cell]]  # by the labels of a panel and a line


def check_columns(spec: FigureSpec, columns: Collection[str], over_time: Collection[str]) -> None:
    named = {"x": [] if spec.is_over_time else [spec.x], "y": listed(spec.y)}
    named |= {"line": listed(spec.line), "panel": listed(spec.panel)}
    named |= {"where": list(spec.where), "over": list(spec.over), "value": [spec.value]}
    named["guide"] = [guide for guide in spec.guides if isinstance(guide, str)]
    if "status" in spec.where:
        raise InputError("where: choosing by status would hide the seeds that did not finish.")
    for field, names in named.items():
        valid = over_time if field == "value" and spec.is_over_time else columns
        for name in (name for name in names if name not in valid):
            kind = "column over time" if valid is over_time else "column"
            hint = suggestion(name, valid) or f" There are {listing(valid, 12)}."
            raise InputError(f"{field}: there is no {kind} '{name}'.{hint}")


def chosen_rows(spec: FigureSpec, frame: pd.DataFrame) -> pd.DataFrame:
    jobs = frame[~frame.index.duplicated()]
    for column, wanted in spec.where.items():
        if wanted == _COMMONEST and jobs[column].dtype.kind in "if":
            wanted = mode(jobs[column].dropna().tolist() or [None])
        values, cells = wanted if isinstance(wanted, list) else [wanted], frame[column]
        matches = cells.map(lambda cell, values=values: any(_is_same(cell, v) for v in values))
        if not matches.any() and spec.min_points == 1:
            found = listing(dict.fromkeys(map(text_of, cells)), 12)
            raise InputError(
                f"where: no job that is left has {column}={show(wanted)}, only {found}."
            )
        frame = frame[matches.to_numpy(bool)]
    return frame


def _is_same(cell: Any, wanted: Any) -> bool:
    if isinstance(cell, int | float) and isinstance(wanted, int | float):
        return math.isclose(cell, wanted, rel_tol=1e-9)
    return text_of(cell) == text_of(wanted)


def text_of(cell: Any) -> str:
    return show(None if cell != cell else cell.item() if isinstance(cell, np.generic) else cell)


def arranged(spec: FigureSpec, results: Sequence[Result], rows: pd.DataFrame) -> Arrangement:
    """`rows` are the chosen ones. Raise InputError if different jobs would fall on one point."""
    if rows.empty:
        return {}
    axes = [name for name in (spec.x, spec.y) if name and name in rows]
    stated = [*listed(spec.panel), *listed(spec.line)]
    jobs, keys = _texts(results, rows, [*stated, *axes, *spec.over])
    keys = _splitting(jobs, keys, list(spec.over), [*axes, *stated])
    cells = {
        members[0]: Cell(members, *(_place(rows.loc[members], name) for name in (spec.x, spec.y)))
        for members in _groups(jobs, keys)
    }
    places = jobs.loc[list(cells)].copy()
    for name, field in zip(axes, "xy", strict=False):
        places[name] = [text_of(getattr(cell, field)) for cell in cells.values()]
    lines = [
        [cells[first] for first in firsts]
        for firsts in _groups(places, _splitting(places, keys, axes, stated))
    ]
    lines = [line for line in lines if len(line) >= spec.min_points]
    heads = [_head([results[job] for cell in line for job in cell.jobs], stated) for line in lines]
    labelled(heads)
    found: Arrangement = {}
    for line, head in zip(lines, heads, strict=True):
        members = [results[job] for cell in line for job in cell.jobs]
        if len(names := {(r.config["algo.name"], r.learner) for r in members}) > 1:
            head.algorithm = head.alias = f"{len(names)} learners"
        if len(kinds := {result.config["env.name"] for result in members}) > 1:
            head.problem = f"{len(kinds)} kinds of problem"
        for cell in line:
            row = jobs.loc[cell.jobs[0]]
            labels = (
                _label(spec.panel, row, head) or head.problem,
                _label(spec.line, row, head) or head.algorithm,
            )
            found.setdefault(labels, []).append(cell)
    for line in found.values():
        _refuse_collisions(line, places, keys, spec)
    return found


def _texts(
    results: Sequence[Result], rows: pd.DataFrame, columns: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row of text for each job, and the keys in which jobs differ."""
    numbers = list(dict.fromkeys(rows.index))
    own = [results[job] for job in numbers]
    keys = [*differing(own), "label"]
    texts = {key: [show(r.config.get(key)) for r in own] for key in keys}
    by_config = grouped(own, lambda result: repr(result.defining))
    versions = {r: place for twins in by_config.values() for place, r in enumerate(twins)}
    prints = [result.summary.fingerprints for result in own]
    is_revised = has_revisions(own)
    texts[_CODE] = [
        repr((versions[result], mark.algorithm, is_revised and mark.revisions))
        for result, mark in zip(own, prints, strict=True)
    ]
    first = rows[~rows.index.duplicated()]
    texts |= {name: list(map(text_of, first[name])) for name in columns if name not in texts}
    return pd.DataFrame(texts, index=numbers), [*keys, _CODE]


def _splitting(jobs: pd.DataFrame, keys: list[str], axes: list[str], kept: list[str]) -> list[str]:
    """Return the keys that are no axis, and do not move with one."""
    keys = [key for key in keys if key not in axes or key in kept]
    for key in sorted(keys, key=lambda key: -jobs[key].nunique()) if axes else ():
        others = [other for other in keys if other != key]
        if key not in kept and any(_moves(jobs, key, axis, others) for axis in axes):
            keys = others
    return keys


def _moves(jobs: pd.DataFrame, key: str, axis: str, others: list[str]) -> bool:
    """A key moves with an axis if, while the other keys are held fixed, each gives the other."""

    def gives(known: list[str], unknown: str) -> bool:
        return len(_groups(jobs, known)) == len(_groups(jobs, [*known, unknown]))

    if key.startswith(_COMING_WITH.get(axis, ())) and gives([axis], key):
        return True
    if key in _NEVER_MOVING:
        return False
    return gives(others, key) or (gives([*others, axis], key) and gives([*others, key], axis))


def _groups(jobs: pd.DataFrame, keys: list[str]) -> list[list[int]]:
    cells = zip(jobs.index, *(jobs[key].tolist() for key in keys), strict=True)
    return [[row[0] for row in rows] for rows in grouped(cells, lambda row: row[1:]).values()]


def _place(rows: pd.DataFrame, column: str | None) -> Any:
    """A column that differs between a point's seeds or instances counts by its mean."""
    if column not in rows:
        return None
    cells = rows[column]
    is_mixed = cells.nunique() > 1 and cells.dtype.kind in "if"
    place = cells.mean() if is_mixed else cells.iloc[0]
    return math.nan if place is None else place.item() if isinstance(place, np.generic) else place


def _head(members: list[Result], stated: list[str]) -> Result:
    """Return a stand-in for a line's results, whose labels name only what they share."""
    first, moving = members[0], {*differing(members), *stated} - _NEVER_MOVING
    departs = [key.removeprefix("algo.") for key in first.departs if key not in moving]
    summary = replace(first.summary, departs=departs, problem_name=shared_name(members))
    if len({result.summary.fingerprints.of_problem for result in members}) > 1 or stated:
        summary = replace(summary, fingerprints=summary.fingerprints.with_problem(""))
    head = replace(first, summary=summary)
    head.config = copy.copy(first.config) | dict.fromkeys(moving & set(first.config), VARIES)
    return head


def _label(columns: list[str] | str | None, row: Any, head: Result) -> str:
    bare = {"problem": head.problem, "algorithm": head.algorithm, "algo.name": head.learner}
    bare["env.name"] = head.config["env.name"]
    parts = [bare.get(name) or f"{name.rpartition('.')[2]}={row[name]}" for name in listed(columns)]
    return ", ".join(parts)


def _refuse_collisions(
    line: list[Cell], places: pd.DataFrame, keys: list[str], spec: FigureSpec
) -> None:
    for first, *others in grouped(line, lambda cell: (text_of(cell.x), text_of(cell.y))).values():
        if others:
            both = places.loc[[first.jobs[0], others[0].jobs[0]], keys]
            apart = sorted(both.columns[both.nunique() > 1], key=lambda k: not k.endswith(".name"))
            raise InputError(
                f"jobs that differ in {apart[0]} would fall on one point. Name that key under "
                "where, over, line or panel."
            )
