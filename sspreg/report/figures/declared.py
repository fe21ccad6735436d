"""A declared figure: its picture or its table, and the files of its numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.overrides import show
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import Frame, in_order, text_of
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import Line, lines_of
from sspreg.report.data.names import PANELS_ON_A_PAGE
from sspreg.report.tables.table import Table, crossed
from sspreg.report.text import captions
from sspreg.support.errors import InputError

_MOST_ROWS = 12  # of one line over time, in a LaTeX table


class Computed(NamedTuple):
    spec: FigureSpec
    lines: list[Line]
    caption: str


# A named experiment asks for each of its figures twice: for its files, and for the findings.
_COMPUTED: WeakKeyDictionary[Frame, dict[str, Computed]] = WeakKeyDictionary()


def computed(name: str, spec: FigureSpec, frame: Frame) -> Computed:
    """Raise InputError for a figure that does not fit. The jobs need not have any seed yet."""
    known = _COMPUTED.setdefault(frame, {})
    if name in known and known[name].spec == spec:
        return known[name]
    try:
        lines = lines_of(spec, frame, arranged(spec, frame))
    except InputError as error:
        raise InputError(f"figures.{name}: {error}") from None
    count = len(lines) if spec.y else len({line.panel for line in lines})
    if count > PANELS_ON_A_PAGE and not spec.table:
        raise InputError(
            f"figures.{name}: it would have {count} panels, and the limit is {PANELS_ON_A_PAGE}. "
            "Choose some with where, or join them with over."
        )
    short = f" Any line with fewer than {spec.min_points} points is left out."
    caption = captions.caption(spec, lines) + short * (spec.min_points > 1) if lines else ""
    known[name] = Computed(spec, lines, caption)
    return known[name]


def texts_of(figure: Computed, stem: str) -> dict[str, str]:
    """Return the files of a figure's numbers."""
    spec, lines, _ = figure
    rows = [
        [line.panel, line.label, *cells]
        for line in lines
        for cells in zip(line.x, line.y, *(ends.tolist() for ends in line.band(spec)), strict=True)
    ]
    texts = {"csv": Table(["panel", "line", "x", "y", "value", "low", "high"], rows).csv()}
    texts["tex"] = table_of(figure).latex()
    if spec.fit:
        fits = [[line.panel, line.label, *line.slope[:3]] for line in lines]
        texts["fit.csv"] = Table(["panel", "line", "exponent", "low", "high"], fits).csv()
    return {f"{stem}.{suffix}": text for suffix, text in texts.items()}


def table_of(figure: Computed) -> Table:
    spec, lines = figure.spec, [line.for_a_paper() for line in figure.lines]
    return replace((_by_learner if spec.table else _by_point)(spec, lines), caption=figure.caption)


def _by_point(spec: FigureSpec, lines: Sequence[Line]) -> Table:
    axes = [spec.xlabel or captions.words(spec.x), *map(captions.words, spec.axes[1:])]
    rows: list[list[object]] = []
    for line in lines:
        stride = -(-len(line.x) // _MOST_ROWS) if spec.is_over_time else 1
        points = list(zip(line.points, line.band(spec)[0], strict=True))
        for point, centre in reversed(points[::-stride]):
            places = [_short(place) for place in (point.x, point.y)[: len(axes)]]
            value = point.estimate if spec.shows_means else float(centre)
            rows.append([line.panel, line.label, *places, point.flaw or value])
        if spec.fit:
            rows.append([line.panel, line.label, "exponent", line.slope])
    table = Table(["panel", "line", *axes, captions.measured(spec)], rows)
    return table.without(["panel"] if len({line.panel for line in lines}) == 1 else [])


def _by_learner(spec: FigureSpec, lines: Sequence[Line]) -> Table:
    """A row for each panel and x, and a column for each line. The optimal policy is no rival."""
    name, points = spec.x.rpartition(".")[2], []
    for panel in grouped(lines, lambda line: line.panel).values():
        own = [(line, point) for line in panel for point in line.points]
        points += sorted(own, key=lambda both: in_order(both[1].x))
    has_several = spec.x != "episodes" and len({p.group.first.episodes for _, p in points}) > 1
    cells: dict[tuple[str, str], object] = {}
    means: dict[str, dict[str, float]] = {}  # by row, and then by column
    for line, point in points:
        episodes = show(point.group.first.episodes)
        row = line.panel + f", {name}={_short(point.x)}" * len(spec.axes)
        row += f", K = {episodes}" * has_several
        label = line.label.replace(f", episodes={episodes}", "")
        estimate = point.estimate
        cells[row, label] = point.flaw or estimate
        if not point.flaw and line.first.declared.role != "optimum":
            means.setdefault(row, {})[label] = estimate.value
    least = {row: min(own.values()) for row, own in means.items()}
    best = {
        (row, label) for row in means for label in means[row] if means[row][label] == least[row]
    }
    return crossed("problem", cells, best)


def _short(place: object) -> str:
    return "any" if place != place else f"{place:.10g}" if type(place) is float else text_of(place)
