"""Regret over ln K, beside the least rate that each problem allows."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.overrides import show
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import ROUNDING, Frame
from sspreg.report.data.lines import lines_of
from sspreg.report.data.results import Result
from sspreg.report.figures.points import METRIC, Points
from sspreg.report.plots.lines import drawn, panels_of
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table, crossed, interval
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import Estimate, mean

FIRST, LAST = 10**8, 10**14  # the episodes between which the slope is fitted
_SHIFT = 10  # the factor by which that window is moved, each way
_SPEC = FigureSpec(
    relative_to="theory.log", guide="theory.least_regret", band="median", yscale="log"
)


def rates(frame: Frame, looks: Looks) -> tuple[Figure, Table, Table]:
    arrangement = arranged(_SPEC, frame)
    lines, gains = [], {}
    for line in lines_of(_SPEC, frame, arrangement):
        if (rate := line.first.summary.problem.lower_bound_rate) is None:
            raise ValueError("a run has no lower bound")
        lines.append(replace(line, label=line.label + " †" * (not _is_covered(line.first))))
        gains[lines[-1].label, line.panel] = _gain(line.first, rate)
    figure = drawn(panels_of(_SPEC, lines), looks)
    figure.suptitle("† is given B* or T*, or has a fixed δ, and may stay below the line.", size=8)
    caption = (
        f"The slope of regret against ln K from K = {show(FIRST)} to {show(LAST)}, divided by the "
        "lower bound's rate. The lower bound does not cover a learner marked †."
    )
    points = Points(lines_of(FigureSpec(), frame, arrangement))
    return figure, points, replace(crossed("algorithm", gains), caption=caption)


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
        if abs(moved.value - found.value) > np.fmax(found.margin, 0) + ROUNDING:
            return f"{interval(found)}, not settled"
    return found if found.value or found.margin > 0 else "flat"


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
    slope, low, high, _ = mean(dict(enumerate(fits)), is_signed=True)
    later = episodes >= first / _SHIFT
    steps = np.diff(rows[:, later].mean(axis=0)) - slope * np.diff(np.log(episodes[later]))
    # A step of 1 in the middle of a window of length w gives the slope 1.5/w.
    tilt = 1.5 * float(steps.max(initial=0)) / (grid[-1] - grid[0])
    return Estimate(slope).widened(np.fmin(low, slope) - tilt, np.fmax(high, slope) + tilt)
