"""One panel of regret, or of the cost of an episode, against episodes or steps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.config.job import ReportSettings, XAxis
from sspreg.report.data.results import METRICS, Result, windows
from sspreg.report.plots import style
from sspreg.report.plots.legends import Looks, unfinished_notes
from sspreg.report.plots.theory import (
    DIVISORS,
    FIRST_DIVIDED,
    RATES,
    UNKNOWN_CONSTANT,
    as_printed,
    divided,
    draw_terms,
    second_term_remark,
    theory,
)
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import margin, seeds_for_quantile

_MOST_PARTIAL = 20  # unfinished seeds of a result that are drawn
_FLATTENS = 30  # a curve this many times higher than another hides it on linear axes
_WIDE = 8  # the highest cost over the lowest, past which the axis is logarithmic


class Curve(NamedTuple):
    x: Floats
    rows: Floats  # one for each finished seed
    centre: Floats  # their mean, median or quantile


def curve_of(result: Result, settings: ReportSettings) -> Curve:
    x, rows = divided(*result.curves(settings.metric), settings.divide)
    if not len(rows):
        return Curve(x, rows, x)
    if settings.x == "steps":
        x, rows = _against_steps(result.curves("steps")[1], rows)
    level = settings.quantile or (0.5 if settings.band == "median" else None)
    return Curve(x, rows, rows.mean(axis=0) if level is None else np.quantile(rows, level, axis=0))


def _against_steps(steps: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """Interpolate between each seed's checkpoints, over the steps that all the seeds have made."""
    shared = np.unique(np.clip(steps.mean(axis=0), None, steps[:, -1].min()))
    both = zip(np.insert(steps, 0, 0, axis=1), np.insert(rows, 0, 0, axis=1), strict=True)
    return shared, np.array([np.interp(shared, own, row) for own, row in both])


def draw_curves(
    ax: Axes, results: Sequence[Result], settings: ReportSettings, looks: Looks, guide: bool = False
) -> None:
    """Draw each result's centre and band. With a `guide` of √K, the axes are logarithmic."""
    if settings.metric == "cost":
        draw_costs(ax, results, looks, settings.x)
        return
    curves = {result: curve_of(result, settings) for result in results}
    drawn = [(curve.x, curve.centre) for curve in curves.values() if len(curve.x)]
    heights = [y.max() if settings.divide else y[-1] for _, y in drawn if y[-1] > 0]
    levels, notes = _draw_theory(ax, results, settings)
    drawn += levels
    heights += [y.max() * (10 if UNKNOWN_CONSTANT in notes else 1) for _, y in levels]
    lengths = [x[-1] for x, _ in drawn]
    guide = guide and not settings.divide and max(lengths, default=0) > _FLATTENS
    log = bool(heights) and min(y[-1] for _, y in drawn) >= 0
    log = log and (
        guide or max(max(heights) / min(heights), max(lengths) / min(lengths)) > _FLATTENS
    )

    notes += unfinished_notes(results) + _quantile_notes(results, settings.quantile)
    for index, (result, curve) in enumerate(curves.items()):
        look = looks[result.algorithm]
        _draw_unfinished(ax, result, settings, look["color"])
        _draw_band(ax, curve, settings, look["color"], log)
        if settings.band == "seeds" and len(curve.rows) > 1:
            heights.append(curve.rows.max())
        if log and len(curve.x) and not curve.centre.any():
            notes.append(f"{result.algorithm}: 0 throughout")
        elif log and (curve.centre < 0).any():
            notes.append(f"{result.algorithm}: not drawn where it is negative")
        shown = np.where(curve.centre > 0, curve.centre, np.nan) if log else curve.centre
        marks = style.marks(index, np.isfinite(shown).sum())
        style.line(ax, curve.x, shown, result.algorithm, markevery=marks, **look)
    if log:
        lowest = min(y[y > 0].min() for _, y in drawn if y[-1] > 0)
        first = FIRST_DIVIDED if settings.divide else min(x[0] for x, _ in drawn)
        ax.set(xlim=(first, max(*lengths, 3 * first)), ylim=(lowest / 1.5, max(heights) * 2))
    if log and guide:
        _draw_guide(ax, *drawn[0], "K" if settings.x == "episodes" else "steps")
    style.note(ax, notes)
    style.scale(ax, "x", log or bool(settings.divide and drawn))
    style.scale(ax, "y", log)
    divisor = DIVISORS[settings.divide] if settings.divide else ""
    ax.set(xlabel=settings.x.removesuffix("s"), ylabel=METRICS[settings.metric] + divisor)
    if not any(len(line.get_xdata()) for line in ax.lines):  # type: ignore[arg-type]
        ax.set(xticks=[], yticks=[])


def _draw_theory(
    ax: Axes, results: Sequence[Result], settings: ReportSettings
) -> tuple[list[tuple[Floats, Floats]], list[str]]:
    """Draw what theory says of a divided regret. Return those curves, and the remarks on them."""
    divide = settings.divide
    if divide == "sqrt" and (printed := as_printed(results)):
        return [c for result in printed for c in draw_terms(ax, result, divide)], [UNKNOWN_CONSTANT]
    if not (divide and (rate := theory(results[0], divide))):
        return [], []
    level = np.array([FIRST_DIVIDED, max(r.episodes for r in results)], float), np.full(2, rate)
    label = RATES[divide]
    if divide == "log" and results[0].has_adversary:
        label += ", and for the usual start, not the adversary's"
    style.line(ax, *level, label, color="black", linewidth=1.8)
    return [level], second_term_remark(results[0]) if divide == "sqrt" else []


def _draw_unfinished(ax: Axes, result: Result, settings: ReportSettings, colour: str) -> None:
    """Such seeds are dotted, and count in no mean."""
    partial = result.partial_curves(settings.metric)[:_MOST_PARTIAL]
    for (episodes, row), (_, steps) in zip(partial, result.partial_curves("steps"), strict=False):
        x = steps if settings.x == "steps" else episodes
        ax.plot(*divided(x, row, settings.divide), ":", color=colour, linewidth=0.7)


def _draw_band(ax: Axes, curve: Curve, settings: ReportSettings, colour: str, log: bool) -> None:
    x, rows, centre = curve
    if len(rows) < 2:
        return
    if settings.band == "seeds":
        shown = np.where(rows > 0, rows, np.nan) if log else rows
        ax.plot(x, shown.T, color=colour, alpha=0.35, linewidth=0.4)
    elif settings.quantile is None:
        low, high = centre - margin(rows), centre + margin(rows)
        if settings.band == "median":
            low, high = np.quantile(rows, [0.1, 0.9], axis=0)
        where: Any = centre > 0 if log else None
        ax.fill_between(x, low, high, where=where, color=colour, alpha=0.18, lw=0)


def _draw_guide(ax: Axes, x: Floats, y: Floats, unit: str) -> None:
    """Only its slope means anything, so it is laid through the end of the curve."""
    ends, look = x[[0, -1]], {"color": "0.45", "linestyle": "--", "linewidth": 0.9}
    style.line(ax, ends, y[-1] * np.sqrt(ends / x[-1]), f"growth like √{unit}", **look)
    ax.set_ylim(bottom=min(ax.get_ylim()[0], max(y[-1] * np.sqrt(x[0] / x[-1]), y[-1] / 1000)))


def _quantile_notes(results: Sequence[Result], quantile: float | None) -> list[str]:
    needed = seeds_for_quantile(quantile) if quantile else 0
    is_short = any(len(result.finished) < needed for result in results)
    return [f"Too few {results[0].unit}: this quantile needs {needed:,}."] if is_short else []


def draw_costs(ax: Axes, results: Sequence[Result], looks: Looks, against: XAxis) -> None:
    """Draw each result's mean with its 95% interval, and the optimal cost where it is known."""
    levels = []
    for index, result in enumerate(results):
        if not result.finished:
            continue
        look, (_, x, costs, optimum) = looks[result.algorithm], windows(result)
        if against == "steps":
            episodes, steps = result.curves("steps")
            x = np.interp(x, episodes, steps.mean(axis=0))
        mean, spread = costs.mean(axis=0), margin(costs)
        low = np.maximum(mean - spread, 0)  # no cost is negative
        ax.fill_between(x, low, mean + spread, color=look["color"], alpha=0.18, lw=0)
        style.line(ax, x, mean, result.algorithm, markevery=style.marks(index, len(mean)), **look)
        if not np.isnan(optimum).any():
            style.line(ax, x, optimum, "the optimal policy", color="black", linewidth=0.8)
            levels += optimum.tolist()
        levels += mean.tolist()
    log = bool(levels) and max(levels) > _WIDE * min(levels) > 0
    if log:
        ax.set_ylim(min(levels) / 1.3, max(levels) * 1.5)
    style.note(ax, unfinished_notes(results))
    style.scale(ax, "x", bool(levels))
    style.scale(ax, "y", log)
    ax.set(xlabel=against.removesuffix("s"), ylabel="cost of an episode")
