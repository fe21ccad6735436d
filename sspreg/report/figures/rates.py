"""Regret over ln K, beside the least rate that each problem allows."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.figures.points import Points, log_axes
from sspreg.report.plots import style
from sspreg.report.plots.legends import constants_note, looks_of, seeds_note
from sspreg.report.plots.theory import divided
from sspreg.report.tables.table import Table, interval
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import Estimate, mean

METRIC = "pseudo_regret"
FIRST, LAST = 10**8, 10**14  # the episodes between which the slope is fitted
_SHIFT = 10  # the factor by which that window is moved, each way
_SHOWN_FROM = 100  # episodes
_ROUNDING = 1e-9  # of a slope, in units of the rate


def rates(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    problems = grouped(results, lambda result: result.problem)
    figure, axes = style.panels(len(problems))
    points, looks = Points(), looks_of(results)
    points.add_curves(results)
    gains: dict[str, dict[str, Estimate | str]] = {}
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        rate = group[0].summary.problem.lower_bound_rate
        if rate is None:
            raise ValueError("a run has no lower bound")
        for result in group:
            label = result.algorithm if _is_covered(result) else f"{result.algorithm} †"
            gains.setdefault(label, {})[title] = _gain(result, rate)
            if not result.unfinished:
                episodes, rows = divided(*result.curves(METRIC), "log")
                shown = episodes >= _SHOWN_FROM
                x, y = episodes[shown], np.median(rows, axis=0)[shown]
                style.line(ax, x, y, label, markevery=0.2, **looks[result.algorithm])
        ends = _SHOWN_FROM, group[0].episodes
        style.line(ax, ends, [rate] * 2, "the lower bound's rate", color="black", linewidth=2)
        style.note(ax, [f"{r.algorithm}: unfinished seeds" for r in group if r.unfinished])
        log_axes(ax, title, "episodes K", "pseudo-regret ÷ ln K")
    seeds = seeds_note(results).rpartition(" over ")[2]
    note = (
        f"{constants_note(results)}median of {seeds}. "
        "† is given B* or T*, or has a fixed δ, and may stay below the line."
    )
    style.legend_below(figure, axes, style.plain(note, 120))
    caption = (
        f"The slope of regret against ln K from K = {show(FIRST)} to {show(LAST)}, divided by the "
        "lower bound's rate. The lower bound does not cover a learner marked †."
    )
    table = [[label, *(own.get(title, "") for title in problems)] for label, own in gains.items()]
    return figure, points, Table(["algorithm", *problems], table, caption)


def _is_covered(result: Result) -> bool:
    """Whether a learner could be uniformly good, for all that its config says."""
    told, config = result.summary.told, result.config
    informed = told["known_costs"] or "b_star" in told or "t_star" in told
    return not informed and config.get("algo.constants") not in ("paper", "proven")


def _gain(result: Result, rate: float) -> Estimate | str:
    if result.unfinished:
        return "unfinished"
    episodes, rows = result.curves(METRIC)
    found = slope_in_log(episodes, rows / rate, FIRST, LAST)
    for factor in (1 / _SHIFT, _SHIFT):
        moved = slope_in_log(episodes, rows / rate, FIRST * factor, LAST * factor)
        if abs(moved.value - found.value) > found.margin + _ROUNDING:
            return f"{interval(found)}, not settled"
    return found if found.value or found.margin else "flat"


def slope_in_log(episodes: Floats, rows: Floats, first: float, last: float) -> Estimate:
    """Fit a line in ln K to each seed's regret between two episodes, and return the mean slope.

    A learner that plans when a count has doubled gains its regret in jumps, and all its seeds may
    jump together. So the seeds' interval is widened by the most that one jump can tilt the line,
    for the largest jump of the mean curve from a tenth of the window's start to the end of the run.
    """
    grid = np.linspace(math.log(first), math.log(last), 200)  # even in ln K, as checkpoints are not
    fits = (
        np.polyfit(grid, np.interp(grid, np.log(episodes), row - row[-1]), 1)[0] for row in rows
    )
    slope, margin = mean(dict(enumerate(fits)))
    later = episodes >= first / _SHIFT
    steps = np.diff(rows[:, later].mean(axis=0)) - slope * np.diff(np.log(episodes[later]))
    # A step of 1 in the middle of a window of length w gives the slope 1.5/w.
    return Estimate(slope, margin + 1.5 * float(steps.max(initial=0)) / (grid[-1] - grid[0]))
