"""Which jobs of a figure make one point, one line and one panel.

One rule keeps a figure honest: a key that differs among the jobs of a point is named by the spec,
or is an error. That is checked on the jobs' configs, before they are played.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean, mode
from typing import Any

from sspreg.experiment.config.figures import FigureSpec, listed
from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import CODE, CONTENT, Frame, in_order, is_number, text_of
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import VARIES, differing, grouped, labelled, of_problem, shared_name
from sspreg.report.data.results import Result
from sspreg.support.errors import InputError, listing, suggestion

_COMMONEST = "commonest"  # under `where`, the number that most jobs have
_LABELS = "problem", "algorithm"
_NEVER_MOVING = {"env.name", "algo.name", "algo.constants", "label", CODE, CONTENT}
_ADVICE = "Name that key under where, over, line or panel."

Texts = list[dict[str, str]]  # for each job or point, its keys and the columns that a spec names


def of_learner(key: str) -> bool:
    return key.startswith("algo.") or key in ("label", CODE, "b_star_factor", "t_star_factor")


# The keys that another learner or another problem brings with it
_COMING_WITH: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("algo.name", "algorithm"), of_learner),
    **dict.fromkeys(("env.name", "problem"), lambda key: of_problem(key) or key == CONTENT),
}


def comes_with(key: str, column: str) -> bool:
    return key == column or (column in _COMING_WITH and _COMING_WITH[column](key))


def arranged(spec: FigureSpec, frame: Frame, is_strict: bool = True) -> list[list[Group]]:
    """Return the groups of each line. Unless `is_strict`, no key is taken to move with `over`."""
    _check_columns(spec, frame)
    jobs, stated = _chosen(spec, frame), [*listed(spec.panel), *listed(spec.line)]
    named = [name for name in (*stated, *spec.over) if name not in _LABELS or name in spec.over]
    named += ["seed"] * ("seed" in spec.axes)
    texts = [frame.keys(job) | {n: text_of(frame.cell(job, n)) for n in named} for job in jobs]
    keys = list({key: None for own in texts for key in own})
    keys = [key for key in keys if len(_split(texts, [key])) > 1]
    keys = [key for key in keys if key in stated or not _is_joined(texts, key, spec)]
    if is_strict:
        _refuse_moving_with_over(texts, keys, spec, [*stated, *spec.axes])
    points = _split(texts, keys)
    groups = _groups(spec, frame, jobs, points)
    places = [
        texts[members[0]] | dict(zip(spec.axes, map(text_of, (group.x, group.y)), strict=False))
        for members, group in zip(points, groups, strict=True)
    ]
    lines = _split(places, _not_moving(places, keys, spec.axes, stated))
    lines = [line for line in lines if len(line) >= spec.min_points]
    _label(spec, frame, [[groups[point] for point in line] for line in lines])
    shown = [point for line in lines for point in line]
    for point, *others in grouped(shown, lambda point: _place_of(groups[point])).values():
        if others:
            apart = (key for key in keys if places[point].get(key) != places[others[0]].get(key))
            first = min(apart, key=lambda key: not key.endswith(".name"))
            raise InputError(f"jobs that differ in {first} would fall on one point. {_ADVICE}")
    return _in_lines(spec, frame, [groups[point] for point in shown])


def _check_columns(spec: FigureSpec, frame: Frame) -> None:
    named = {"x": spec.axes[:1], "y": listed(spec.y), "line": listed(spec.line)}
    named |= {"panel": listed(spec.panel), "where": list(spec.where), "over": list(spec.over)}
    named |= {"value": [spec.value], "guide": [g for g in spec.guides if isinstance(g, str)]}
    if "status" in spec.where:
        raise InputError("where: choosing by status would hide the seeds that did not finish.")
    for field, names in named.items():
        is_curve = field == "value" and spec.is_over_time
        valid = frame.columns_over_time if is_curve else frame.columns
        for name in (name for name in names if name not in valid):
            hint = suggestion(name, valid) or f" There are {listing(valid, 12)}."
            raise InputError(
                f"{field}: there is no column{' over time' * is_curve} '{name}'.{hint}"
            )


def _chosen(spec: FigureSpec, frame: Frame) -> list[Result]:
    """If the spec names the column `seed`, each seed counts as a job."""
    every = list(frame.results)
    if "seed" in (*spec.axes, *listed(spec.line), *listed(spec.panel), *spec.where, *spec.over):
        every = [_one_seed(job, seed) for job in every for seed in job.numbers]
    jobs = every
    for column, wanted in spec.where.items():
        cells = {job: frame.cell(job, column) for job in every}
        if wanted == _COMMONEST and (numbers := list(filter(is_number, cells.values()))):
            wanted = mode(numbers)
        values, known = listed(wanted) or [None], dict.fromkeys(map(text_of, cells.values()))
        for value in values:  # with min_points, a figure is meant for sweeps of any size
            is_optional = value is None or (is_number(value) and spec.min_points > 1)
            if not (is_optional or any(_is_same(cell, value) for cell in cells.values())):
                hint = isinstance(value, str) and suggestion(value, known)
                hint = hint or f" There are {listing(known, 12)}."
                raise InputError(f"where: no job has {column}={show(value)}.{hint}")
        jobs = [job for job in jobs if any(_is_same(cells[job], value) for value in values)]
    if not jobs and spec.min_points == 1:
        raise InputError("where: no job has all of these values together.")
    return jobs


def _one_seed(job: Result, seed: int) -> Result:
    return replace(job, seeds={n: job.seeds[n] for n in job.seeds if n == seed}, wanted={seed})


def _is_same(cell: Any, wanted: Any) -> bool:
    if is_number(cell) and is_number(wanted):
        return math.isclose(cell, wanted, rel_tol=1e-9)
    return text_of(cell) == text_of(wanted)


def _split(texts: Texts, keys: Sequence[str]) -> list[list[int]]:
    """Return the places of those that agree in these keys."""
    return list(grouped(range(len(texts)), lambda n: tuple(map(texts[n].get, keys))).values())


def _gives(texts: Texts, known: list[str], unknown: str) -> bool:
    """Whether those that agree in the known keys agree in the unknown one too."""
    seen: dict[tuple[str | None, ...], str | None] = {}
    for own in texts:
        if seen.setdefault(tuple(map(own.get, known)), own.get(unknown)) != own.get(unknown):
            return False
    return True


def _is_joined(texts: Texts, key: str, spec: FigureSpec) -> bool:
    return any(comes_with(key, column) and _gives(texts, [column], key) for column in spec.over)


def _refuse_moving_with_over(
    texts: Texts, keys: list[str], spec: FigureSpec, named: list[str]
) -> None:
    """If a key changes whenever `over` does, the jobs that were meant to be joined are unlike."""
    for column in spec.over:
        for key in (free := [key for key in keys if key not in (*named, *_NEVER_MOVING)]):
            alike = [
                other for other in keys if other not in free or not _gives(texts, [key], other)
            ]
            if _gives(texts, [*alike, column], key) and not _gives(texts, alike, key):
                raise InputError(
                    f"over: the jobs that differ in {column} differ in {key} too. {_ADVICE}"
                )


def _not_moving(places: Texts, keys: list[str], axes: list[str], stated: list[str]) -> list[str]:
    """Return the keys that tell lines apart: those that are no axis, and do not move with one."""
    keys = [key for key in keys if key not in axes or key in stated]
    for key in sorted(keys, key=lambda key: -len(_split(places, [key]))) if axes else ():
        others = [other for other in keys if other != key]
        if key not in stated and any(_moves(places, key, axis, others) for axis in axes):
            keys = others
    return keys


def _moves(places: Texts, key: str, axis: str, others: list[str]) -> bool:
    """A key moves with an axis if, while the other keys are held fixed, each gives the other."""
    if comes_with(key, axis) and _gives(places, [axis], key):
        return True
    return key not in _NEVER_MOVING and (
        _gives(places, others, key)
        or (_gives(places, [*others, axis], key) and _gives(places, [*others, key], axis))
    )


def _groups(
    spec: FigureSpec, frame: Frame, jobs: list[Result], points: list[list[int]]
) -> list[Group]:
    def values(job: Result, how: str) -> tuple[Any, ...]:
        return tuple(text_of(frame.cell(job, key)) for key in spec.keys_over(how))

    def place(members: list[Result], column: str) -> Any:
        """A column that differs between a point's seeds or instances counts by its mean."""
        cells = [cell for job in members for cell in frame.cells(job, column, job.numbers)]
        numbers = list(filter(is_number, cells))
        return fmean(numbers) if len(set(numbers)) > 1 else (numbers or cells)[0]

    keys = spec.keys_over("mean")
    ordered = sorted(jobs, key=lambda job: [in_order(frame.cell(job, key)) for key in keys])
    instances = dict.fromkeys(values(job, "mean") for job in ordered)
    numbers, groups = {instance: n for n, instance in enumerate(instances)}, []
    for members in ([jobs[n] for n in point] for point in points):
        groups.append(group := Group(members))
        group.x, group.y, *_ = *(place(members, axis) for axis in spec.axes), math.nan, None
        if any(set(values(job, "mean")) - {"null"} for job in members):
            group.instances = [numbers[values(job, "mean")] for job in members]
        if spec.keys_over("max"):
            group.choices = [values(job, "max") for job in members]
            group.check_choices()
            choices = grouped(members, lambda job: values(job, "max")).values()
            for column in (*spec.axes, *(guide for guide in spec.guides if isinstance(guide, str))):
                first, *others = (place(own, column) for own in choices)
                if not all(_is_same(first, other) for other in others):
                    raise InputError(
                        f"over: {column} differs among the jobs of which max takes the worst, so "
                        "it has no one value there."
                    )
    return groups


def _label(spec: FigureSpec, frame: Frame, lines: list[list[Group]]) -> None:
    """A line's labels name what its jobs share, and what sets them apart from the other lines."""
    stated = [*listed(spec.panel), *listed(spec.line)]
    members = [[job for group in line for job in group.jobs] for line in lines]
    labelled(heads := [_head(jobs, stated) for jobs in members])
    for line, jobs, head in zip(lines, members, heads, strict=True):
        if len(names := {(job.config["algo.name"], job.learner) for job in jobs}) > 1:
            head.algorithm = head.alias = f"{len(names)} learners"
        if len(kinds := {job.config["env.name"] for job in jobs}) > 1:
            head.problem = f"{len(kinds)} kinds of problem"
        bare = {"problem": head.problem, "algorithm": head.algorithm, "algo.name": head.learner}
        bare["env.name"] = head.config["env.name"]
        for name in set(stated) - set(bare):
            bare[name] = f"{name.rpartition('.')[2]}={text_of(frame.cell(jobs[0], name))}"
        for group in line:
            group.problem = ", ".join(map(bare.__getitem__, listed(spec.panel or "problem")))
            group.algorithm = ", ".join(map(bare.__getitem__, listed(spec.line or "algorithm")))


def _head(jobs: list[Result], stated: list[str]) -> Result:
    """Return a stand-in for a line's jobs, which has only what they share."""
    first, moving = jobs[0], {*differing(jobs), *stated} - _NEVER_MOVING
    departs = [key.removeprefix("algo.") for key in first.departs if key not in moving]
    summary = replace(first.summary, departs=departs, problem_name=shared_name(jobs))
    if len({job.summary.fingerprints.of_problem for job in jobs}) > 1 or stated:
        summary = replace(summary, fingerprints=summary.fingerprints.with_problem(""))
    head = replace(first, summary=summary)
    varying = dict.fromkeys(moving & set(first.config), VARIES)
    head.config, head.defining = first.config | varying, first.defining | varying
    return head


def _place_of(group: Group) -> tuple[str, ...]:
    return group.problem, group.algorithm, text_of(group.x), text_of(group.y)


def _in_lines(spec: FigureSpec, frame: Frame, groups: list[Group]) -> list[list[Group]]:
    """Order the lines and their points, and note the instances that a point lacks."""
    places = grouped(groups, lambda g: (g.problem, g.first.episodes, text_of(g.x), text_of(g.y)))
    for rivals in places.values():
        every = {instance for group in rivals for instance in group.instances or ()}
        for group in rivals:
            group.absent = len(every - set(group.instances or every))
    lines = list(grouped(groups, lambda group: (group.problem, group.algorithm)).values())
    stated = [name for name in (*listed(spec.panel), *listed(spec.line)) if name not in _LABELS]
    lines.sort(key=lambda line: [in_order(frame.cell(line[0].first, name)) for name in stated])
    return [
        sorted(line, key=lambda group: (in_order(group.x), in_order(group.y))) for line in lines
    ]
