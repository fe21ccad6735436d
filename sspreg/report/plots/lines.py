"""Drawing a result against a quantity: as lines with their intervals, or as a heat map."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sspreg.experiment.config.figures import FigureSpec
from sspreg.report.data.arranging import text_of
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import Line, in_order
from sspreg.report.data.results import METRICS
from sspreg.report.plots import style
from sspreg.report.plots.legends import Looks, constants_note, looks_of
from sspreg.report.tables.table import interval

Panel = tuple[FigureSpec, str, list[Line]]  # with its title

_MANY_POINTS = 25  # from which an interval is a band
_WORDS = METRICS | {
    "episode": "episode k",
    "episodes": "episodes K",
    "horizon": "horizon H",
    "algo.name": "learner",
    "env.name": "problem",
    "env.actions": "actions A",
    "problem.pairs": "state-action pairs SA",
    "problem.t_star": "the optimal policy's steps T*",
    "problem.diameter": "diameter D",
    "problem.optimal_cost": "optimal cost J*",
    "theory.minimax_rate": "√((B*² + B*)SAK)",
    "theory.lower_bound": "the lower bound √(B*SAK)/32",
    "told.b_star_factor": "the B* given ÷ the true B*",
    "told.t_star_factor": "the T* given ÷ the true T*",
    "episodes_to_epsilon": "episodes until the best guess is within ε",
    **dict.fromkeys(("env.states", "problem.states"), "states S"),
    **dict.fromkeys(("env.b_star", "problem.b_star"), "the optimal policy's cost B*"),
    "env.epsilon": "ε",
    "env.epsilon_scale": "the scale of ε",
}


def words(column: str) -> str:
    return _WORDS.get(column) or column.rpartition(".")[2].replace("_", " ")


def measured(spec: FigureSpec) -> str:
    """Name what the values are."""
    name = words(spec.value)
    if spec.value in METRICS and not spec.is_over_time:
        name = f"final {name}"
    if worst := [words(key) for key, how in spec.over.items() if how == "max"]:
        name = f"largest {words(spec.value)} over {' and '.join(worst)}".replace(
            "the scale of ", ""
        )
    return (
        f"{name} ÷ {_WORDS.get(spec.relative_to, spec.relative_to)}" if spec.relative_to else name
    )


def moving_note(lines: Sequence[Line]) -> str:
    """Name the keys that change along with an axis, as a reader would take them for fixed."""
    parts = {
        f"{k.rpartition('.')[2]} {span}": None for line in lines for k, span in line.moving.items()
    }
    return f" (with {', '.join(parts)})" if parts else ""


def intervals_note(spec: FigureSpec, lines: Sequence[Line]) -> str:
    counts = sorted({len(point.samples) for line in lines for point in line.whole}) or [0]
    unit = "instances" if "mean" in spec.over.values() else lines[0].first.unit
    if counts[-1] < 2:
        return f"one {unit[:-1]}, so no interval" if counts[-1] else "no point has a value"
    span = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    unbiased = " that did not choose the largest" * ("max" in spec.over.values())
    return f"mean and 95% interval over {span} {unit}{unbiased}"


def flaws(spec: FigureSpec, lines: Sequence[Line]) -> list[str]:
    """Say which points have no value, and why."""
    said = []
    for line in lines:
        if flawed := [point for point in line.points if point.flaw]:
            first = flawed[0]
            at = f" at {text_of(first.x)}" if first.has_x else ""
            at += f", {text_of(first.y)}" if spec.y else ""
            more = f", and {len(flawed) - 1} more points are missing" if flawed[1:] else ""
            said.append(f"{line.label}{at}: {first.flaw}{more}")
    return said


def panels_of(spec: FigureSpec, lines: Sequence[Line]) -> list[Panel]:
    """A heat map has a panel for each line."""
    by_title = grouped(
        lines, lambda line: f"{line.label} on {line.panel}" if spec.y else line.panel
    )
    if spec.title is None:
        return [(spec, title, own) for title, own in by_title.items()]
    several = len(by_title) > 1
    return [(spec, spec.title + f": {title}" * several, own) for title, own in by_title.items()]


def drawn(panels: Sequence[Panel], columns: int | None = None) -> Figure:
    figure, axes = style.panels(len(panels), columns)
    every = [line for _, _, lines in panels for line in lines]
    looks = looks_of([replace(line.first, algorithm=line.label) for line in every])
    for ax, (spec, title, lines) in zip(axes, panels, strict=True):
        if spec.y:
            _draw_heat_map(ax, spec, lines[0])
        else:
            _draw_lines(ax, spec, lines, looks)
        ax.set(
            title=style.plain(title, 48),
            xlabel=style.plain(spec.xlabel or words(spec.x) + moving_note(lines)),
        )
        ax.set_ylabel(style.plain(spec.ylabel or (words(spec.y) if spec.y else measured(spec)), 36))
    note = constants_note([line.first for line in every]) + intervals_note(panels[0][0], every)
    style.legend_below(figure, axes, style.plain(note, round(17 * figure.get_figwidth())))
    return figure


def draw_line(ax: Axes, line: Line, x: Sequence[float] | None = None, **look: Any) -> None:
    """Draw the means and their intervals. `x` takes the place of the points' own."""
    x = [point.x for point in line.points] if x is None else x
    values, margins = np.array([point.estimate for point in line.points]).reshape(-1, 2).T
    colour = look["color"]
    if len(x) > _MANY_POINTS:
        ax.fill_between(x, values - margins, values + margins, color=colour, alpha=0.2, lw=0)
        look |= {"markevery": style.marks(len(ax.lines), len(line.whole))}
    else:
        ax.errorbar(x, values, margins, fmt="none", ecolor=colour, elinewidth=0.8)
    style.line(ax, np.array(x, float), values, line.label, **look)
    for place, point in zip(x, line.points, strict=True):
        if point.flaw and not math.isnan(place):
            ax.plot(place, 0.03, "x", color=colour, ms=5, transform=ax.get_xaxis_transform())


def _draw_lines(ax: Axes, spec: FigureSpec, lines: list[Line], looks: Looks) -> None:
    places = sorted({p.x for line in lines for p in line.points if p.has_x}, key=in_order)
    are_numbers = all(type(place) in (int, float) for place in places)
    spot = {place: place if are_numbers else index for index, place in enumerate(places)}
    ends = [spot[place] for place in places[:1] + places[-1:]] or [1]
    for line in lines:
        look = looks[line.label]
        if line.points[0].has_x or len(line.points) > 1:
            draw_line(ax, line, [spot.get(point.x, math.nan) for point in line.points], **look)
        elif line.whole:  # its jobs lack the column, so it is the same at every x
            draw_line(ax, Line(line.label, line.points * len(ends)), ends, **look | {"marker": ""})
    values = [point.estimate.value for line in lines for point in line.whole]
    is_log = min(values, default=0) >= 0 and sum(v > 0 for v in values) > len(values) / 2
    is_log &= spec.is_over_time or 0 not in values
    if are_numbers:
        _draw_guides(ax, spec, lines)
        style.scale(ax, "x", min(places, default=0) > 0)
        if 1 < len(places) <= 6:
            style.ticks_at(ax, places)
    else:
        ax.set_xticks(range(len(places)), [style.plain(text_of(p), 14) for p in places])
        ax.margins(x=0.15)
    style.scale(ax, "y", is_log)
    zeros = ["a value of 0 is not drawn"] if is_log and 0 in values else []
    style.note(ax, [*flaws(spec, lines), *zeros])
    fitted = [line for line in lines if spec.fit and abs(line.slope.value) > 1e-12]
    if fitted:
        handles = [Line2D([], [], **looks[line.label]) for line in fitted]
        exponents = [interval(line.slope) for line in fitted]
        backing: Any = {"frameon": True, "edgecolor": "none", "borderpad": 0.2, "labelspacing": 0.2}
        ax.legend(handles, exponents, title="exponent", fontsize=6.5, title_fontsize=6.5, **backing)


def _draw_guides(ax: Axes, spec: FigureSpec, lines: list[Line]) -> None:
    """A slope starts at the first point of the longest line."""
    longest = max(lines, key=lambda line: len(line.whole))
    for guide in spec.guides:
        if isinstance(guide, str):
            for curve in _guide_curves(lines, guide):
                x, y = np.array(sorted(curve.items()), float).T
                style.line(ax, x, y, words(guide), color="black", ls=":")
        elif whole := [p for p in longest.whole if p.x > 0 and p.estimate.value > 0]:
            x = np.array([point.x for point in whole], float)
            y = whole[0].estimate.value * (x / x[0]) ** guide
            style.line(
                ax, x, y, f"slope {guide:g}", color="0.6", ls="--" if guide < 1 else "-.", lw=0.8
            )


def _guide_curves(lines: list[Line], column: str) -> list[dict[float, float]]:
    """Lines share a curve unless the column differs between them, as on two problems."""
    curves: list[dict[float, float]] = []
    for line in lines:
        both = zip(line.points, line.guides[column], strict=True)
        own = {point.x: value for point, value in both if point.has_x and not math.isnan(value)}
        fitting = [c for c in curves if all(math.isclose(c.get(x, y), y) for x, y in own.items())]
        if fitting:
            fitting[0] |= own
        elif own:
            curves.append(own)
    return curves


def _draw_heat_map(ax: Axes, spec: FigureSpec, line: Line) -> None:
    """Each value of a column gets a row or a column of equal size."""
    xs, ys = (
        list(
            dict.fromkeys(
                map(text_of, sorted((getattr(p, axis) for p in line.points), key=in_order))
            )
        )
        for axis in "xy"
    )
    cells = {(ys.index(text_of(p.y)), xs.index(text_of(p.x))): p for p in line.points}
    values = np.full((len(ys), len(xs)), math.nan)
    for place, point in cells.items():
        values[place] = point.estimate.value
    low, high = (extreme(values[values == values], default=0.0) for extreme in (min, max))
    norm = LogNorm(low, high) if 0 < 10 * low < high else Normalize(low, high)
    image = ax.imshow(values, norm=norm, cmap="viridis", origin="lower", aspect="auto")
    bar = ax.figure.colorbar(image, ax=ax, label=style.plain(measured(spec), 36))
    style.scale(bar.ax, "y", isinstance(norm, LogNorm))
    for (row, column), point in cells.items():
        text = "×" if point.flaw else interval(point.estimate).replace(" ± ", "\n± ")
        colour = "white" if not point.flaw and norm(values)[row, column] < 0.55 else "black"
        if point.flaw or max(len(xs), len(ys)) <= 5:
            ax.text(column, row, text, ha="center", va="center", size=6, color=colour)
    ax.set_xticks(range(len(xs)), [style.plain(text, 10) for text in xs])
    ax.set_yticks(range(len(ys)), [style.plain(text, 10) for text in ys])
    ax.grid(False)
    style.note(ax, flaws(spec, [line]))
