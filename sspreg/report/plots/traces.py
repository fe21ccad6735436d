"""The plot of what a traced run recorded at its checkpoints."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.legends import Looks, looks_of

_COSTS = {"policy_cost": "policy's cost", "start_value": "start's value"}


@style.styled()
def save_traces(results: Sequence[Result], stem: Path) -> None:
    """Draw a panel for each problem and figure."""
    panels = []
    for problem, group in grouped(results, lambda result: result.problem).items():
        columns = (item for result in group for trace, _ in result.traces for item in trace.items())
        names = dict.fromkeys(name for name, values in columns if not np.isnan(values).all())
        ordered = dict.fromkeys(name for name in (*_COSTS, *names) if name in names)
        panels += [(problem, group, name) for name in ordered if name not in ("seed", "episode")]
    for shown, page in style.pages(panels, stem):
        figure, axes = style.panels(len(shown))
        for ax, (problem, group, name) in zip(axes, shown, strict=True):
            _draw(ax, group, name, looks_of(results))
            ax.set_title(style.plain(problem))
        style.legend_below(figure, axes, "median and 10% to 90% quantiles of the seeds")
        style.save(figure, page)


def _draw(ax: Axes, results: Sequence[Result], name: str, looks: Looks) -> None:
    """Costs are drawn over the optimal cost, so that instances can be pooled."""
    relative = name in _COSTS and all(best > 0 for r in results for _, best in r.traces)
    notes = []
    for index, result in enumerate(results):
        own = result.traces
        rows = np.array([t[name] / (best if relative else 1) for t, best in own if name in t])
        if not len(rows) or np.isnan(rows).all():
            continue
        episodes = own[0][0]["episode"]
        low, middle, high = np.quantile(rows, [0.1, 0.5, 0.9], axis=0, method="nearest")
        look = looks[result.algorithm]
        if (never := middle == math.inf).any() and name == "policy_cost":
            notes.append(f"{result.algorithm}: improper as late as {episodes[never][-1]:,.0f}")
        ax.fill_between(episodes, low, high, color=look["color"], alpha=0.18, lw=0)
        marks = style.marks(index, np.isfinite(middle).sum())
        middle = np.where(np.isfinite(middle), middle, np.nan)
        style.line(ax, episodes, middle, result.algorithm, markevery=marks, **look)
    if relative:
        ax.axhline(1, color="black", linewidth=0.7)
    style.note(ax, notes)
    style.scale(ax, "x", True)
    style.scale(ax, "y", relative and name == "policy_cost" and ax.get_ylim()[1] > 10)
    label = _COSTS.get(name, name) + (" ÷ optimum" if relative else "")
    ax.set(xlabel="episode", ylabel=style.plain(label, 40))
