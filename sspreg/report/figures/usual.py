"""The figures that a report draws by itself. Each is a spec, which the report's flags shape."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings
from sspreg.report.data import names, shorthand
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import Frame, is_number, text_of
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import Line, lines_of
from sspreg.report.data.pictures import Picture
from sspreg.report.plots import style
from sspreg.report.plots.lines import Panel, drawn, panels_of
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table
from sspreg.report.text import captions

_TRACED_COSTS = "policy_cost", "start_value"


class Drawing(NamedTuple):
    """A picture that has yet to be drawn. That takes long, so several cores do it."""

    panels: Sequence[Panel]
    stem: str
    caption: str = ""
    columns: int | None = None
    formats: Sequence[str] = "png", "pdf"

    @style.styled()
    def pictures(self, looks: Looks) -> list[Picture]:
        figure = drawn(self.panels, looks, self.columns)
        return [style.picture(figure, self.stem, self.caption, self.formats)]


def panels(spec: FigureSpec, frame: Frame, groups: Sequence[Group]) -> list[Panel]:
    """Return the curves of these groups over time."""
    return panels_of(spec, lines_of(spec, frame, [[group] for group in groups]))


def _paged(every: Sequence[Panel], stem: str, caption: str) -> list[Drawing]:
    return [Drawing(shown, page, caption) for shown, page in names.paged(every, stem)]


def of_one_run(frame: Frame, group: Group, settings: ReportSettings) -> Drawing:
    """The regret, and beside it the cost of an episode."""
    regret, costs = shorthand.of_curves(settings), shorthand.of_costs(settings)
    specs = [replace(regret, guide=regret.guide or 0.5)] * (regret != costs) + [costs]
    caption = (
        "How learning went. A learner is improving while its regret grows more slowly than K, and "
        "the cost of an episode then falls towards the optimal policy's."
    )
    return Drawing(
        [own for spec in specs for own in panels(spec, frame, [group])], "regret", caption
    )


def compared(
    frame: Frame, groups: Sequence[Group], settings: ReportSettings, stem: str
) -> list[Drawing]:
    caption = "The learners compared, with a panel for each problem. Lower is better."
    if settings.metric == "cost":
        caption = "The mean cost of one episode, over windows of episodes that grow longer."
    return _paged(panels(shorthand.of_curves(settings), frame, groups), stem, caption)


def for_paper(frame: Frame, groups: Sequence[Group], settings: ReportSettings) -> list[Drawing]:
    """A PDF for each problem: one column wide, and with no title."""
    spec, stems = replace(shorthand.of_curves(settings), title=""), names.stems_for_paper(groups)
    drawings = []
    for stem, own in stems.items():
        lines = [line.for_a_paper() for line in lines_of(spec, frame, [[group] for group in own])]
        drawings.append(Drawing(panels_of(spec, lines), stem, formats=["pdf"]))
    return drawings


def of_traces(frame: Frame, groups: Sequence[Group], settings: ReportSettings) -> list[Drawing]:
    """A panel for each problem, and each column of trace.csv that it has."""
    traced, every = [group for group in groups if group.first.config["trace"]], list[Panel]()
    has_costs = all(job.summary.problem.optimal_cost for group in traced for job in group.jobs)
    for column in frame.traced_columns:
        own = [g for g in traced if not all(np.isnan(j.curves(column)[1]).all() for j in g.jobs)]
        spec = shorthand.of_trace(settings, column, column in _TRACED_COSTS and has_costs)
        every += panels(spec, frame, own)
    of_problems = grouped(every, lambda panel: panel.title)
    problems = dict.fromkeys(group.problem for group in traced)
    every = [panel for problem in problems for panel in of_problems.get(problem, [])]
    caption = "The exact cost of the learner's policy, and its own numbers, at each checkpoint."
    return _paged(every, "trace", caption)


def of_swept_numbers(frame: Frame, settings: ReportSettings) -> tuple[list[Drawing], Table]:
    """Return `scaling-KEY` for each swept number, a heat map for two constants, and the slopes."""
    drawings, drawn_before = list[Drawing](), []
    slopes = Table(["key", "problem", "algorithm", "slope", "slope_low", "slope_high"], [])
    for key in names.swept_numbers(frame.results, settings):
        spec = replace(shorthand.of_finals(settings), x=key, min_points=2)
        lines = _lines_along(spec, frame)
        jobs = {frozenset(tuple(group.jobs) for group in line.groups) for line in lines}
        if not lines or jobs in drawn_before:  # keys that move together make one axis
            continue
        drawn_before.append(jobs)
        for line in lines:
            left_out = len(line.points) - len(line.whole)
            label = line.label + f" [{left_out} with unfinished seeds left out]" * bool(left_out)
            label += captions.moving_note([line])
            slopes.rows.append([key, line.panel, label, *line.slope[:3]])
        spec = replace(spec, fit="power" if _is_size(key, lines) else None)
        drawings += _against(spec, lines, "scaling")
    constants = [key for key in dict.fromkeys(slopes.column("key")) if key.startswith("algo.")]
    for x, y in combinations(constants, 2):
        spec = replace(shorthand.of_finals(settings), x=x, y=y, min_points=4)
        drawings += _against(spec, list(filter(_is_grid, _lines_along(spec, frame))), "heat")
    return drawings, slopes


def _lines_along(spec: FigureSpec, frame: Frame) -> list[Line]:
    own = Frame([job for job in frame.results if is_number(job.config.get(spec.x))])
    return lines_of(spec, own, arranged(spec, own, is_strict=False))


def _against(spec: FigureSpec, lines: list[Line], kind: str) -> Iterator[Drawing]:
    for shown, page in names.paged(panels_of(spec, lines), names.stem_of_keys(kind, *spec.axes)):
        own = [line for panel in shown for line in panel.lines]
        yield Drawing(shown, page, captions.caption(spec, own))


def _is_size(key: str, lines: Sequence[Line]) -> bool:
    """An exponent means something against K or a problem's size, and not against a constant."""
    if any("episodes" in line.moving for line in lines):  # the exponent would be of two things
        return False
    sizes = ({group.first.summary.problem.pairs for group in line.groups} for line in lines)
    return key in ("episodes", "horizon", "env.b_star") or any(len(own) > 1 for own in sizes)


def _is_grid(line: Line) -> bool:
    across, up = (len(set(map(text_of, places))) for places in (line.x, line.y))
    return min(across, up) > 1 and len(line.x) == across * up
