"""Drawing the lines of a figure: with their bands and guides, or as a heat map."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.store.tables import CURVES, KINDS
from sspreg.report.data.columns import in_order, is_number, text_of
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import Line
from sspreg.report.plots import style
from sspreg.report.plots.looks import Look, Looks
from sspreg.report.tables.table import interval
from sspreg.report.text import captions
from sspreg.support.numerics.arrays import Floats

_MANY_POINTS = 25  # from which an interval is a band
_MOST_SEEDS = 20  # of an unfinished job, that are drawn
_FLATTENS = 30  # a total this many times another hides it on linear axes
_WIDE = 8  # likewise, the highest of any other values over the lowest
_GUIDES = [  # which have no colour and no markers
    {"color": colour, "linestyle": dashes, "linewidth": 0.9}
    for colour in ("black", "0.55")
    for dashes in ("-", (0, (6, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)))
]


class Panel(NamedTuple):
    spec: FigureSpec
    title: str
    lines: list[Line]


def panels_of(spec: FigureSpec, lines: Sequence[Line]) -> list[Panel]:
    """A heat map has a panel for each line."""
    titles = grouped(lines, lambda line: f"{line.label} on {line.panel}" if spec.y else line.panel)
    if spec.title is None:
        return [Panel(spec, title, own) for title, own in titles.items()]
    is_one = len(titles) == 1 or not spec.title
    return [Panel(spec, spec.title + f": {t}" * (not is_one), own) for t, own in titles.items()]


def drawn(panels: Sequence[Panel], looks: Looks, columns: int | None = None) -> Figure:
    figure, axes = style.panels(len(panels), columns)
    every = [line for panel in panels for line in panel.lines]
    by_label = looks_of(every, looks)
    for ax, panel in zip(axes, panels, strict=True):
        draw_panel(ax, panel, by_label)
    kinds = grouped(panels, lambda panel: (panel.spec.band, panel.spec.quantile)).values()
    notes = [
        f"{captions.words(own[0].spec.value)}: " * (len(kinds) > 1)
        + captions.of_samples(own[0].spec, [line for panel in own for line in panel.lines])
        for own in kinds
    ]
    note = captions.of_constants([line.first for line in every]) + "; ".join(notes)
    style.legend_below(figure, axes, style.plain(note, round(17 * figure.get_figwidth())))
    return figure


def looks_of(lines: Sequence[Line], looks: Looks) -> dict[str, Look]:
    return looks.of((line.label, line.jobs) for line in lines)


def draw_panel(ax: Axes, panel: Panel, looks: dict[str, Look]) -> None:
    """`looks` has those of the figure's lines, and gets those of its guides."""
    spec, title, lines = panel
    remarks = captions.remarks(spec, lines)
    if spec.y:
        _draw_heat_map(ax, spec, lines[0])
    else:
        remarks += _draw_lines(ax, spec, lines, looks)
    style.note(ax, remarks)
    ax.set(title=style.plain(title, 48), xlabel=style.plain(captions.across(spec, lines)))
    up = captions.words(spec.y) if spec.y else captions.measured(spec)
    ax.set_ylabel(style.plain(spec.ylabel or up, 36))


def _draw_lines(ax: Axes, spec: FigureSpec, lines: list[Line], looks: dict[str, Look]) -> list[str]:
    """Return remarks on what could not be drawn."""
    places = sorted({x for line in lines for x in line.x if x == x}, key=in_order)
    are_numbers = bool(places) and all(map(is_number, places))
    bands = [np.array(line.band(spec)) for line in lines]
    levels = _draw_guides(ax, spec, lines, looks) if are_numbers else []
    centres = [band[0][np.isfinite(band[0])] for band in bands]
    is_wide, is_log = _scales(spec, lines, places, centres + levels)
    remarks = []
    for index, (line, band) in enumerate(zip(lines, bands, strict=True)):
        count = np.isfinite(_shown(band[0], is_log)).sum()
        look = looks[line.label] | {"markevery": style.marks(index, count)}
        if line.units and line.x[0] != line.x[0]:  # it lacks x, and so is the same at each
            x = np.array([places[0], places[-1]] if are_numbers else [-0.3, len(places) - 0.7])
            band, look = band[:, [0, 0]], look | {"marker": ""}
        elif are_numbers:
            x = np.array(line.x, float)
        else:  # separate points, with the lines side by side
            x = np.array([places.index(x) if x == x else math.nan for x in line.x])
            x = x + 0.5 * (index - (len(lines) - 1) / 2) / max(len(lines), 4)
            look |= {"linestyle": "none", "markevery": 1}
        _draw_line(ax, spec, line, x, band, look, is_log)
        remarks += _not_drawn(spec, line.label, x, band[0], is_log)
    if are_numbers:
        style.scale(ax, "x", is_wide)
        if 1 < len(places) <= 6 and not spec.is_over_time:
            style.ticks_at(ax, places)
    else:
        names = [style.plain(text_of(place), max(54 // len(places), 8)) for place in places]
        ax.set_xticks(range(len(places)), names)
        ax.set_xlim(-0.5, max(len(places), 1) - 0.5)
    if is_log and spec.is_over_time and spec.band != "seeds":  # a band may reach down to 0
        shown = np.hstack(centres + levels)
        ax.set_ylim(shown[shown > 0].min() / 1.5, shown.max() * 2)
    style.scale(ax, "y", is_log)
    fitted = [line for line in lines if spec.fit and abs(line.slope.value) > 1e-12]
    _draw_exponents(ax, fitted, looks)
    return remarks


def _not_drawn(spec: FigureSpec, label: str, x: Floats, values: Floats, is_log: bool) -> list[str]:
    """That a curve over time begins at 0 needs no remark."""
    finite, said = values[np.isfinite(values)], []
    if (
        is_log
        and (finite <= 0).any()
        and not (spec.is_over_time and finite[-1] > finite.min() == 0)
    ):
        said.append(f"{label}: not drawn where it is {'negative' if finite.min() else 0}")
    if np.isinf(values).any():
        said.append(f"{label}: infinite as late as {x[np.isinf(values)][-1]:,.0f}")
    return said


def _scales(
    spec: FigureSpec, lines: list[Line], places: list[Any], curves: list[Floats]
) -> tuple[bool, bool]:
    """Return whether x is logarithmic, and whether y is."""
    values = np.hstack(curves)
    is_wide = all(map(is_number, places)) and min(places, default=0) > 0
    if not spec.is_over_time:
        is_log = values.min(initial=math.inf) > 0
    elif spec.value in KINDS[CURVES] and not spec.relative_to:  # totals, which only rise
        ends = [curve[-1] for curve in curves if len(curve)]
        sizes = [end for end in ends if end > 0], [line.x[-1] for line in lines if line.units]
        is_needed = spec.fit or spec.guides or any(_spread(own) > _FLATTENS for own in sizes)
        is_wide = is_log = bool(is_needed) and min(ends, default=0) >= 0 < max(ends, default=0)
    else:
        is_log = values.min(initial=math.inf) > 0 and _spread(values.tolist()) > _WIDE
    is_wide = is_wide if spec.xscale is None else spec.xscale == "log"
    is_log = is_log if spec.yscale is None else spec.yscale == "log"
    return is_wide, bool(is_log and (values > 0).any())


def _spread(values: list[float]) -> float:
    return max(values) / min(values) if values else 1


def _shown(values: Floats, is_log: bool) -> Floats:
    return np.where(np.isfinite(values) & ((values > 0) | (not is_log)), values, np.nan)


def _draw_line(
    ax: Axes,
    spec: FigureSpec,
    line: Line,
    x: Floats,
    band: Floats,
    look: Look,
    is_log: bool,
) -> None:
    centre, low, high = _shown(band[0], is_log), band[1], band[2]
    thin: Any = {"color": look["color"], "linewidth": 0.5, "alpha": 0.4}
    if spec.band == "seeds" and len(line.units) > 1 and len(x) == len(line.x):
        ax.plot(x, _shown(line.samples.T, is_log), **thin, marker="." * (len(x) == 1))
    elif spec.is_over_time or len(x) > _MANY_POINTS:
        where: Any = ~np.isnan(centre)
        ax.fill_between(x, low, high, where=where, color=look["color"], alpha=0.18, lw=0)
    else:
        ax.vlines(x, low, high, color=look["color"], linewidth=0.8)
    style.line(ax, x, centre, line.label, **look)
    if not spec.is_over_time:
        flawed = x[: len(line.x)][np.array(line.flaws, bool)]
        cross: Any = {"color": look["color"], "ms": 5, "transform": ax.get_xaxis_transform()}
        for place in flawed[~np.isnan(flawed)]:
            ax.plot(place, 0.03, "x", **cross)
    elif not line.units and spec.value in KINDS[CURVES] and not spec.relative_to:
        seeds = [seed for job in line.groups[0].jobs for seed in job.seeds.values()]
        for seed in sorted(seeds, key=lambda seed: seed.entry.episodes)[:_MOST_SEEDS]:
            rows, dashes = seed.tables[CURVES], "-" if seed.entry.status == "complete" else ":"
            time = rows["episode" if spec.x == "episode" else "steps"]
            with suppress(KeyError):  # a simulator's regret
                ax.plot(time, _shown(rows[spec.value], is_log), dashes, **thin | {"alpha": 0.8})


def _draw_exponents(ax: Axes, fitted: list[Line], looks: dict[str, Look]) -> None:
    if fitted:
        handles = [Line2D([], [], **looks[line.label]) for line in fitted]
        exponents = [interval(line.slope) for line in fitted]
        backing: Any = {"frameon": True, "edgecolor": "none", "borderpad": 0.2, "labelspacing": 0.2}
        ax.legend(handles, exponents, title="exponent", fontsize=6.5, title_fontsize=6.5, **backing)


def _draw_guides(
    ax: Axes, spec: FigureSpec, lines: list[Line], looks: dict[str, Look]
) -> list[Floats]:
    """Return the values of the guides that are columns. A slope may leave the panel."""
    levels = []
    for guide in spec.guides:
        curves = (
            _guide_curves(lines, guide) if isinstance(guide, str) else _slope(spec, lines, guide)
        )
        labels = [captions.of_guide(guide, spec, line.first) for line, _ in curves]
        for label, (line, curve) in zip(labels, curves, strict=True):
            label += f", for {line.label}" * (labels.count(label) > 1)
            used = sum(look in _GUIDES for look in looks.values())
            look = looks.setdefault(label, _GUIDES[used % len(_GUIDES)])
            x, y = np.array(sorted(curve.items()), float).T
            style.line(ax, x, y, label, **look, marker="_" * (len(x) == 1))
            levels += [y] * isinstance(guide, str)
    return levels


def _slope(
    spec: FigureSpec, lines: list[Line], power: float
) -> list[tuple[Line, dict[float, float]]]:
    """Only its slope means anything, so it goes through a point of the longest line."""
    line = max(lines, key=lambda line: line.flaws.count(""))
    points = [(x, y) for x, y in zip(line.x, line.band(spec)[0], strict=True) if x > 0 and y > 0]
    if len(points) < 2:
        return []
    at, height = points[-1 if spec.is_over_time else 0]
    return [(line, {x: height * (x / at) ** power for x, _ in points})]


def _guide_curves(lines: list[Line], column: str) -> list[tuple[Line, dict[float, float]]]:
    """Lines share a curve unless the column differs between them, as on two problems."""
    curves: list[tuple[Line, dict[float, float]]] = []
    for line in lines:
        both = zip(line.x, line.guides[column].tolist(), strict=True)
        own = {x: value for x, value in both if x == x and math.isfinite(value)}
        fitting = [
            c for _, c in curves if all(math.isclose(c.get(x, y), y) for x, y in own.items())
        ]
        if fitting:
            fitting[0] |= own
        elif own:
            curves.append((line, own))
    return curves


def _draw_heat_map(ax: Axes, spec: FigureSpec, line: Line) -> None:
    """Each value of a column gets a row or a column of equal size."""
    xs, ys = (
        list(dict.fromkeys(map(text_of, sorted(own, key=in_order)))) for own in (line.x, line.y)
    )
    cells = {(ys.index(text_of(p.y)), xs.index(text_of(p.x))): p for p in line.points}
    values = np.full((len(ys), len(xs)), math.nan)
    for place, point in cells.items():
        values[place] = point.estimate.value
    low, high = (extreme(values[values == values], default=0.0) for extreme in (min, max))
    norm = LogNorm(low, high) if 0 < 10 * low < high else Normalize(low, high)
    image = ax.imshow(values, norm=norm, cmap="viridis", origin="lower", aspect="auto")
    bar = ax.figure.colorbar(image, ax=ax, label=style.plain(captions.measured(spec), 36))
    style.scale(bar.ax, "y", isinstance(norm, LogNorm))
    for (row, column), point in cells.items():
        text = "×" if point.flaw else interval(point.estimate).replace(" ", "\n", 1)
        colour = "white" if not point.flaw and norm(values)[row, column] < 0.55 else "black"
        if point.flaw or max(len(xs), len(ys)) <= 5:
            ax.text(column, row, text, ha="center", va="center", size=6, color=colour)
    ax.set_xticks(range(len(xs)), [style.plain(text, 10) for text in xs])
    ax.set_yticks(range(len(ys)), [style.plain(text, 10) for text in ys])
    ax.grid(False)
