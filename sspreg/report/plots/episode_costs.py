"""What one episode costs as learning goes on. It needs no true model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.config.job import XAxis
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.legends import Looks, unfinished_notes
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import margin

_GROWTH = 1.25  # of the episodes, from the end of one window to that of the next
_WIDE = 8  # the highest cost over the lowest, past which the axis is logarithmic


class Windows(NamedTuple):
    """The episodes in groups that grow longer, so that late means are steady."""

    first: Floats  # episode of each
    last: Floats
    costs: Floats  # the mean for an episode, with a row for each finished seed
    optimum: Floats  # what the optimal policy would pay from the same starts; NaN if not known


def windows(result: Result) -> Windows:
    episodes, costs = result.curves("cost")
    kept = [len(episodes) - 1]
    while (index := np.searchsorted(episodes, episodes[kept[0]] / _GROWTH, "right") - 1) >= 0:
        kept.insert(0, int(index))
    ends = np.append(0, episodes[kept])

    def per_episode(totals: Floats) -> Floats:
        return np.diff(totals[:, kept], prepend=0) / np.diff(ends)

    optimum = np.full(len(kept), result.summary.problem.optimal_cost)
    if result.config.get("starts") == "worst":
        optimum = per_episode(costs - result.curves("regret")[1]).mean(axis=0)
    return Windows(ends[:-1] + 1, ends[1:], per_episode(costs), optimum)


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
