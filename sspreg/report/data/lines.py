"""The numbers of a figure: a sample of values at each point of each line."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from sspreg.experiment.config.figures import FigureSpec, listed
from sspreg.experiment.config.overrides import show
from sspreg.experiment.store.tables import CURVES, KINDS
from sspreg.report.data.arranging import comes_with, of_learner
from sspreg.report.data.columns import (
    EPISODE_COST,
    THEORY,
    Frame,
    in_order,
    is_number,
    text_of,
    theory,
)
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import differing, for_a_paper, grouped
from sspreg.report.data.results import Result, windows
from sspreg.support.errors import InputError, listing, suggestion
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import (
    BySeed,
    Estimate,
    ends,
    mean,
    means,
    ratio_samples,
    slope,
)

_HUGE = 1e300  # stands for infinity in a quantile, which would otherwise be NaN beside it


class Point(NamedTuple):
    x: Any  # NaN for a line whose jobs lack the column, which is drawn as a level
    samples: BySeed  # of seeds, or of instances; their mean is the point's value
    y: Any = None
    flaw: str = ""  # why it has no samples, such as "2 of 10 seeds unfinished"
    group: Group = Group([])

    @property
    def estimate(self) -> Estimate:
        return mean(self.samples, unit=self.group.unit)


@dataclass(frozen=True)
class Line:
    """Each list has an entry for each point."""

    label: str
    panel: str
    x: list[Any]
    y: list[Any]
    flaws: list[str]
    groups: list[Group]
    units: list[int]  # the numbers of the seeds or instances
    samples: Floats  # a row for each of those and a column for each point, with NaN for none
    guides: dict[str, Floats] = field(default_factory=dict)
    moving: dict[str, str] = field(default_factory=dict)  # the keys that vary with x, and how far

    @classmethod
    def of(cls, label: str, points: Sequence[Point], panel: str = "") -> "Line":
        x, samples, y, flaws, groups = map(list, zip(*points, strict=True))
        units = sorted({unit for own in samples for unit in own})
        rows = [[own.get(unit, math.nan) for own in samples] for unit in units]
        return cls(label, panel, x, y, flaws, groups, units, np.reshape(rows, (-1, len(x))))

    @cached_property
    def points(self) -> list[Point]:
        columns = (zip(self.units, column, strict=True) for column in self.samples.T.tolist())
        samples = [{unit: value for unit, value in own if value == value} for own in columns]
        return list(map(Point, self.x, samples, self.y, self.flaws, self.groups))

    @property
    def whole(self) -> list[Point]:
        return [point for point in self.points if not point.flaw]

    @property
    def first(self) -> Result:
        return self.groups[0].first

    @property
    def jobs(self) -> list[Result]:
        return [job for group in dict.fromkeys(self.groups) for job in group.jobs]

    def for_a_paper(self) -> "Line":
        return replace(self, label=for_a_paper(self.label, self.jobs))

    @property
    def slope(self) -> Estimate:
        whole = [point for point in self.whole if is_number(point.x)]
        return slope([point.x for point in whole], [point.samples for point in whole])

    def band(self, spec: FigureSpec) -> tuple[Floats, Floats, Floats]:
        """Return the value at each point, and the two ends of its band."""
        if spec.shows_means:
            return means(self.samples), *ends(self.samples)
        with warnings.catch_warnings(action="ignore"):  # of points that have no sample
            samples = np.vstack([np.minimum(self.samples, _HUGE), np.full(len(self.x), np.nan)])
            found = np.nanquantile(samples, [spec.quantile or 0.5, 0.1, 0.9], axis=0)
        found[1 : 3 if spec.quantile else 1] = np.nan
        return tuple(np.where(found > _HUGE**0.5, np.inf, found))


def lines_of(spec: FigureSpec, frame: Frame, arrangement: Sequence[list[Group]]) -> list[Line]:
    """Raise InputError if the figure does not fit the jobs."""
    jobs = [job for line in arrangement for group in line for job in group.jobs]
    for name in spec.value, spec.relative_to, *spec.guides:
        if name == "status" or any(type(frame.of_job(job).get(str(name))) is str for job in jobs):
            raise InputError(f"the column '{name}' does not hold numbers.")
    if jobs and not any(job.knows(spec.value) for job in jobs):
        raise InputError(f"value: these simulators have no {spec.value}. Use value: cost.")
    lines = [_line(spec, frame, groups) for groups in arrangement]
    if lines and spec.relative_to and not _divides_by_a_column(spec, frame):
        lines = _relative(spec, frame, lines)
    places = [[line for line in lines if _is_called(line, name)] for name in listed(spec.order)]
    for name in (name for name, own in zip(listed(spec.order), places, strict=True) if not own):
        raise InputError(f"order: there is no line '{name}'.{_hint(name, lines)}")
    return list({id(line): line for own in (*places, lines) for line in own}.values())


def _divides_by_a_column(spec: FigureSpec, frame: Frame) -> bool:
    return spec.relative_to in [*frame.columns, *frame.columns_over_time * spec.is_over_time]


def _line(spec: FigureSpec, frame: Frame, groups: list[Group]) -> Line:
    parts = [_part(spec, frame, group) for group in groups]
    if spec.is_over_time:
        return parts[0]
    line = Line.of(parts[0].label, [part.points[0] for part in parts], parts[0].panel)
    guides = {name: np.hstack([part.guides[name] for part in parts]) for name in parts[0].guides}
    return replace(line, guides=guides, moving=_moving(spec, groups))


def _part(spec: FigureSpec, frame: Frame, group: Group) -> Line:
    """Return a group's one point, or over time one for each checkpoint."""
    episodes = _checkpoints(spec, group)
    is_column = _divides_by_a_column(spec, frame)

    def column(job: Result, name: str) -> Floats:
        """Return a row for each finished seed."""
        if spec.is_over_time and name in THEORY:
            return np.tile(theory(name, job, episodes), (len(job.finished), 1))
        if spec.is_over_time and name in frame.columns_over_time:
            return _curves(job, name, episodes)
        return np.array([frame.cells(job, name, job.finished)] * len(episodes), float).T

    def relative(job: Result, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return values / column(job, str(spec.relative_to)) if is_column else values

    def values(job: Result) -> Floats:
        return relative(job, column(job, spec.value))

    x, flaw = [group.x], f"{group.unfinished} of {group.total} {group.unit} unfinished"
    guides = [name for name in spec.guides if isinstance(name, str)]
    if group.unfinished or not len(episodes):
        point = Point(group.x, {}, group.y, flaw if group.unfinished else "K is too small", group)
        line = Line.of(group.algorithm, [point], group.problem)
        return replace(line, guides=dict.fromkeys(guides, np.full(1, np.nan)))
    rows = {job: values(job) for job in group.jobs}
    levels = {
        name: np.vstack([relative(job, column(job, name)) for job in group.jobs]).mean(axis=0)
        for name in guides
    }
    if spec.is_over_time:
        x = episodes.astype(int).tolist() if spec.x == "episode" else _steps(spec, episodes, rows)
    every = np.vstack(list(rows.values()))
    lacking = (~np.isfinite(every) if spec.shows_means else np.isnan(every)).sum(axis=0)
    flaws = [f"{n} of {len(every)} seeds have no value" if n else "" for n in lacking.tolist()]
    units, samples = group.samples(lambda job: np.where(lacking, np.nan, rows[job]))
    places = [group.y] * len(x), flaws, [group] * len(x)
    return Line(group.algorithm, group.problem, x, *places, units, samples, levels)


def _checkpoints(spec: FigureSpec, group: Group) -> Floats:
    """Return the episodes that all the jobs have a value for. ln 1 is 0, and divides nothing."""
    if not spec.is_over_time or group.unfinished:
        return np.ones(1)
    own = (
        windows(job).last if spec.value == EPISODE_COST else job.curves("episode")[0]
        for job in group.jobs
    )
    if not len(shared := reduce(np.intersect1d, own)):
        raise InputError(f"the jobs of {group.algorithm} have no checkpoint in common.")
    return shared[shared > 1] if spec.relative_to == "theory.log" else shared


def _curves(job: Result, name: str, episodes: Floats) -> Floats:
    own, rows = windows(job)[1:3] if name == EPISODE_COST else job.curves(name)
    return rows[:, np.searchsorted(own, episodes)]


def _steps(spec: FigureSpec, episodes: Floats, rows: dict[Result, Floats]) -> list[float]:
    """Return the mean steps at these episodes. A total is read off there, in each seed's row.

    Such a curve ends at the steps that all the seeds have made.
    """
    steps = {job: _curves(job, "steps", episodes) for job in rows}
    shared = (every := np.vstack(list(steps.values()))).mean(axis=0)
    if spec.value in KINDS[CURVES]:
        shared = np.minimum(shared, every[:, -1].min())
        for job in rows:
            both = zip(steps[job], rows[job], strict=True)
            rows[job] = np.array([np.interp(shared, [0, *own], [0, *row]) for own, row in both])
    return shared.tolist()


def _moving(spec: FigureSpec, groups: list[Group]) -> dict[str, str]:
    """Return the range of each key that changes along a line, beside its own axes."""
    jobs = [job for group in groups for job in group.jobs]
    named = {key.rpartition(".")[2] for key in (*spec.axes, *spec.over)}
    ranges = {}
    for key in (keys := differing(jobs)):
        values = sorted((job.config.get(key) for job in jobs), key=in_order)
        if key.rpartition(".")[2] not in named and None not in values and "_target_" not in key:
            ranges[key] = f"{show(values[0])} to {show(values[-1])}"
    return {} if {"algo.name", "env.name"} & set(keys) else ranges


def _is_called(line: Line, name: str) -> bool:
    return name in (line.label, line.first.learner, line.first.config["algo.name"])


def _hint(name: str, lines: list[Line], others: Sequence[str] = ()) -> str:
    labels = dict.fromkeys(line.label for line in lines)
    return suggestion(name, [*labels, *others]) or f" The lines are {listing(labels)}."


def _relative(spec: FigureSpec, frame: Frame, lines: list[Line]) -> list[Line]:
    """Divide by a learner's line in the same panel. Of several, take the like K and constants."""
    name = str(spec.relative_to)
    if not (bases := [line for line in lines if _is_called(line, name)]):
        hint = _hint(name, lines, frame.columns)
        raise InputError(f"relative_to: there is no learner or column '{name}'.{hint}")
    if not spec.shows_means or any(isinstance(guide, str) for guide in spec.guides):
        raise InputError("a ratio to a learner is of means, and its guide can only be a slope.")
    if spec.x == "step":
        raise InputError("relative_to: learners make different steps, so use x: episode.")
    divided, of_panels = [], grouped(bases, lambda base: base.panel)
    for line in lines:
        fitting = of_panels.get(line.panel, [])
        for key, usual in ("episodes", None), ("algo.constants", "practical"):
            own = line.first.config.get(key, usual)
            fitting = [base for base in fitting if base.first.config.get(key) == own] or fitting
        if len(fitting) > 1:
            raise InputError(
                f"relative_to: '{name}' has several lines in a panel. Name one, such "
                f"as '{fitting[0].label}'."
            )
        below = {(text_of(p.x), text_of(p.y)): p for base in fitting for p in base.points}
        level = below.get(("null", "null"))
        pairs = [(p, below.get((text_of(p.x), text_of(p.y)), level)) for p in line.points]
        sides = ((point.group, base.group) for point, base in pairs if base)
        for above, base in dict.fromkeys(sides) or [(line.groups[0], b.groups[0]) for b in fitting]:
            _refuse_unlike(spec, frame, above, base)
        points = [_ratio(point, base, name) for point, base in pairs]
        divided.append(replace(Line.of(line.label, points, line.panel), moving=line.moving))
    return divided


def _refuse_unlike(spec: FigureSpec, frame: Frame, above: Group, below: Group) -> None:
    """The two sides of a ratio may differ in the learner, and in the keys that the spec names."""
    sides = [[frame.keys(job) for job in group.jobs] for group in (above, below)]
    named = [*spec.axes, *spec.over, *listed(spec.line)]
    for key in {key: None for side in sides for keys in side for key in keys}:
        first, second = ({keys.get(key) for keys in side} for side in sides)
        if first != second and not (of_learner(key) or any(comes_with(key, n) for n in named)):
            raise InputError(
                f"relative_to: {above.algorithm} and {below.algorithm} differ in {key} too. "
                "Choose one value of that key under where, or name it under line or panel."
            )


def _ratio(point: Point, base: Point | None, name: str) -> Point:
    if point.flaw:
        return point
    if base is None or base.flaw or base.estimate.value == 0:
        return point._replace(samples={}, flaw=f"{name} has no value to divide by")
    return point._replace(samples=ratio_samples(point.samples, base.samples))
