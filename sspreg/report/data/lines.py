"""The numbers of a declared figure: a sample of values at each point of each line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.overrides import show
from sspreg.experiment.store.tables import CURVES, KINDS, TRACE
from sspreg.report.data.arranging import Cell, arranged, check_columns, chosen_rows, text_of
from sspreg.report.data.labels import differing
from sspreg.report.data.results import Result
from sspreg.support.errors import InputError, listing, suggestion
from sspreg.support.numerics.statistics import BySeed, Estimate, mean, ratio_samples, slope

_UNIT = "one sample"  # a column that numbers the seeds, or with `mean` the instances


class Point(NamedTuple):
    x: Any  # NaN for a line whose jobs lack the column, which is drawn as a level
    samples: BySeed  # of seeds, or of instances; their mean is the point's value
    y: Any = None
    flaw: str = ""  # why it has no samples, such as "2 of 10 seeds unfinished"
    jobs: tuple[Result, ...] = ()

    @property
    def has_x(self) -> bool:
        return not (isinstance(self.x, float) and math.isnan(self.x))

    @property
    def estimate(self) -> Estimate:
        return mean(self.samples)


@dataclass(frozen=True)
class Line:
    label: str
    points: list[Point]
    panel: str = ""
    guides: dict[str, list[float]] = field(default_factory=dict)  # columns, at each point
    moving: dict[str, str] = field(default_factory=dict)  # the keys that vary with x, and how far

    @property
    def whole(self) -> list[Point]:
        return [point for point in self.points if not point.flaw]

    @property
    def first(self) -> Result:
        return self.points[0].jobs[0]

    @property
    def slope(self) -> Estimate:
        whole = [p for p in self.whole if isinstance(p.x, int | float) and not math.isnan(p.x)]
        return slope([point.x for point in whole], [point.samples for point in whole])


def lines_of(
    spec: FigureSpec, results: Sequence[Result], frame: pd.DataFrame, own_traces: Sequence[str] = ()
) -> list[Line]:
    """`frame` is `results_frame(results)`. Raise InputError if the figure does not fit them."""
    traced = [name for r in results for s in r.seeds.values() for name in s.tables.get(TRACE, ())]
    if any(result.config.get("trace") for result in results):
        traced += [*KINDS[TRACE], *own_traces]
    check_columns(spec, list(frame), dict.fromkeys([*KINDS[CURVES], *traced]))
    for name in spec.value, spec.relative_to, *spec.guides:
        if name in frame and not pd.api.types.is_numeric_dtype(frame[name]):
            raise InputError(f"the column '{name}' does not hold numbers.")
    rows, lines = chosen_rows(spec, frame), []
    if len(rows) and not any(results[job].knows(spec.value) for job in rows.index):
        raise InputError(f"value: these simulators have no {spec.value}. Use value: cost.")
    instances = [key for key, how in spec.over.items() if how == "mean"]
    units = rows.groupby(instances, dropna=False).ngroup() if instances else rows["seed"]
    rows = rows.assign(**{_UNIT: units.to_numpy()})
    for (panel, label), cells in arranged(spec, results, rows).items():
        points, guides = [], {name: list[float]() for name in spec.guides if isinstance(name, str)}
        for cell in sorted(cells, key=lambda cell: (in_order(cell.x), in_order(cell.y))):
            points += (own := _points(spec, cell, results, rows))
            for name, values in guides.items():
                jobs = rows.loc[cell.jobs]
                values += (jobs[name].mean() * _so_far(own, name, jobs, spec)).tolist()
        lines.append(Line(label, points, panel, guides, _moving(spec, points)))
    return _relative(lines, spec, list(frame))


def _moving(spec: FigureSpec, points: list[Point]) -> dict[str, str]:
    """Return the range of each key that changes along a line, beside its own axes."""
    jobs = list({job: None for point in points for job in point.jobs})
    axes = [key.removeprefix("told.") for key in (spec.x, spec.y, *spec.over) if key]
    ranges = {}
    for key in differing(jobs) if not spec.is_over_time else ():
        values = sorted((job.config.get(key) for job in jobs), key=in_order)
        if key not in axes and None not in values and "_target_" not in key:
            ranges[key] = f"{show(values[0])} to {show(values[-1])}"
    return {} if {"algo.name", "env.name"} & set(differing(jobs)) else ranges


def in_order(value: Any) -> tuple[bool, Any]:
    is_number = isinstance(value, int | float) and not math.isnan(value)
    return not is_number, value if is_number else text_of(value)


def _so_far(points: list[Point], name: str, rows: pd.DataFrame, spec: FigureSpec) -> Any:
    """Return a column's factor at each point. Over time, a rate is that of the episodes so far."""
    if spec.is_over_time and name.startswith("theory."):
        return np.sqrt([point.x / rows["episodes"].iloc[0] for point in points])
    return np.ones(len(points))


def _points(
    spec: FigureSpec, cell: Cell, results: Sequence[Result], rows: pd.DataFrame
) -> list[Point]:
    """Return the cell's one point, or over time one for each checkpoint."""
    jobs, own = tuple(results[job] for job in cell.jobs), rows.loc[cell.jobs]
    blank = Point(math.nan if spec.is_over_time else cell.x, {}, cell.y, jobs=jobs)
    if "max" in spec.over.values() and (own[_UNIT] % 2).nunique() < 2:
        raise InputError("max chooses on half of the seeds or instances, so it needs two or more.")
    if unfinished := int((own["status"] != "complete").sum()):
        return [blank._replace(flaw=f"{unfinished} of {len(own)} {jobs[0].unit} unfinished")]
    places, values = (
        _over_time(spec, own, results)
        if spec.is_over_time
        else ([cell.x], own[[spec.value]].to_numpy(float))
    )
    points = [blank._replace(x=place) for place in places]
    if spec.relative_to in rows:
        with np.errstate(all="ignore"):
            values = values / own[[spec.relative_to]].to_numpy(float)
        values /= _so_far(points, str(spec.relative_to), own, spec)
    lacking = (~np.isfinite(values)).sum(axis=0)
    return [
        point._replace(flaw=f"{count} of {len(own)} {jobs[0].unit} have no value")
        if count
        else point._replace(samples=samples)
        for point, count, samples in zip(points, lacking, _samples(spec, own, values), strict=True)
    ]


def _over_time(
    spec: FigureSpec, own: pd.DataFrame, results: Sequence[Result]
) -> tuple[list[Any], Any]:
    """Return the checkpoints that all the seeds have, and a row of values for each seed."""
    file, curves = CURVES if spec.value in KINDS[CURVES] else TRACE, []
    for job, seed in zip(own.index, own["seed"], strict=True):
        tables = results[job].seeds[seed].tables
        episodes = tables[CURVES]["episode"]
        cells = tables.get(file, {}).get(spec.value, ())
        curves.append(pd.Series(cells if len(cells) else math.nan, episodes, float))
    table = pd.concat(curves, axis=1, join="inner")
    return table.index.tolist(), table.to_numpy().T


def _samples(spec: FigureSpec, own: pd.DataFrame, values: Any) -> list[BySeed]:
    """Return the samples of each column of `values`, which has a row for each row of `own`.

    `max` chooses on the even samples and returns the odd ones, so the choice adds no bias.
    """
    table, units = pd.DataFrame(np.nan_to_num(values)), own[_UNIT].to_numpy()
    if not (keys := [key for key, how in spec.over.items() if how == "max"]):
        return [column.to_dict() for _, column in table.groupby(units).mean().items()]
    choices, is_even = own.groupby(keys, dropna=False).ngroup().to_numpy(), units % 2 == 0
    worst = table[is_even].groupby(choices[is_even]).mean().idxmax()
    found = []
    for place, column in table.items():
        kept = ~is_even & (choices == worst[place])
        found.append(column[kept].groupby(units[kept]).mean().to_dict())
    return found


def _relative(lines: list[Line], spec: FigureSpec, columns: list[str]) -> list[Line]:
    """Divide by a learner's line in the same panel. Of several, take the like K and constants."""
    if (name := spec.relative_to) is None or name in columns or not lines:
        return lines

    def names(line: Line) -> list[str]:
        return [line.label, line.first.learner, line.first.config["algo.name"]]

    if not (bases := [line for line in lines if name in names(line)]):
        learners = dict.fromkeys(line.first.learner for line in lines)
        hint = suggestion(name, [*learners, *columns]) or f" The learners are {listing(learners)}."
        raise InputError(f"relative_to: there is no learner or column '{name}'.{hint}")
    divided = []
    for line in lines:
        fitting = [base for base in bases if base.panel == line.panel]
        for key in "episodes", "algo.constants":
            if len(fitting) > 1:
                fitting = [
                    b for b in fitting if b.first.config.get(key) == line.first.config.get(key)
                ]
        if len(fitting) > 1:
            raise InputError(
                f"relative_to: '{name}' has several lines in a panel. Name one, such "
                f"as '{fitting[0].label}'."
            )
        below = {(text_of(p.x), text_of(p.y)): p for base in fitting for p in base.points}
        level = below.get(("null", "null"))
        points = [
            _ratio(p, below.get((text_of(p.x), text_of(p.y)), level), spec) for p in line.points
        ]
        divided.append(replace(line, points=points))
    return divided


def _ratio(point: Point, base: Point | None, spec: FigureSpec) -> Point:
    if point.flaw:
        return point
    if base is None or base.flaw or base.estimate.value == 0:
        fault = "has no value to divide by"
    elif base.jobs[0].episodes != point.jobs[0].episodes:
        fault = "was played with another K"
    elif "mean" in spec.over.values() and base.samples.keys() != point.samples.keys():
        fault = "was played on other instances"
    else:
        return point._replace(samples=ratio_samples(point.samples, base.samples))
    return point._replace(samples={}, flaw=f"{spec.relative_to} {fault}")
