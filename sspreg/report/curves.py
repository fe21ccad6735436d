"""Regret against episodes: one run's plot, and the comparison of several."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sspreg.report import style
from sspreg.report.labels import grouped
from sspreg.report.results import Result
from sspreg.report.statistics import margin

PANELS_ON_A_PAGE = 12
_FLATTENS = 30  # a curve this many times higher than another hides it on linear axes


def variants(results: Sequence[Result]) -> dict[str, int]:
    """Number the labels that share a colour."""
    colours = grouped(results, lambda result: style.look(result.config["algo.name"])["color"])
    labels = (dict.fromkeys(result.algorithm for result in group) for group in colours.values())
    return {label: index for group in labels for index, label in enumerate(group)}


def seeds_note(results: Sequence[Result]) -> str:
    counts = sorted({len(result.finished) for result in results})
    if counts[-1] < 2:
        return "one seed, so no interval" if counts[-1] else "no seed finished"
    span = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"mean and 95% interval over {span} seeds"


def draw_curves(
    ax: Axes, results: Sequence[Result], metric: str, variant: dict[str, int] | None = None
) -> None:
    """Draw each result's mean and band. Only finished seeds count, and a note says so."""
    variant = variant or variants(results)
    curves = {result: result.curves(metric) for result in results}
    drawn = [(x, rows.mean(axis=0)) for x, rows in curves.values() if len(x)]
    heights = [mean[-1] for _, mean in drawn if mean[-1] > 0]
    lengths = [x[-1] for x, _ in drawn]
    log = bool(heights) and min(mean[-1] for _, mean in drawn) >= 0
    log = log and max(max(heights) / min(heights), max(lengths) / min(lengths)) > _FLATTENS
    notes = []
    for index, (result, (episodes, rows)) in enumerate(curves.items()):
        label = result.algorithm
        look = style.look(result.config["algo.name"], variant[label])
        mean = rows.mean(axis=0) if len(rows) else episodes
        if result.unfinished:
            notes.append(f"{label}: {result.unfinished} of {result.total} seeds unfinished")
        if log and len(mean) and not mean.any():
            notes.append(f"{label}: 0 throughout")
        if len(rows) > 1:
            low, high = mean - margin(rows), mean + margin(rows)
            shown = mean > 0 if log else None
            ax.fill_between(episodes, low, high, where=shown, color=look["color"], alpha=0.18, lw=0)
        mean = np.where(mean > 0, mean, np.nan) if log else mean
        marks = (0.03 * (index % 7), 0.21) if np.isfinite(mean).sum() > 12 else 1
        style.line(ax, episodes, mean, label, markevery=marks, **look)
    if log:
        lowest = min(mean[mean > 0].min() for _, mean in drawn if mean[-1] > 0)
        ax.set(xlim=(1, max(*lengths, 2)), ylim=(lowest / 1.5, max(heights) * 2))
    style.note(ax, notes)
    style.scale(ax, "x", log)
    style.scale(ax, "y", log)
    ax.set(xlabel="episode", ylabel=style.METRICS[metric])
    if not drawn:
        ax.set(xticks=[], yticks=[])


@style.styled()
def save_run(result: Result, metric: str, stem: Path) -> None:
    figure, (ax,) = style.panels(1)
    config = result.config
    constants = f", {config['algo.constants']} constants" if "algo.constants" in config else ""
    result.algorithm = (config["label"] or config["algo.name"]) + constants
    draw_curves(ax, [result], metric)
    ax.set_title(style.plain(result.problem))
    style.legend_below(figure, [ax], seeds_note([result]))
    style.save(figure, stem)


def comparison(
    results: Sequence[Result], metric: str, variant: dict[str, int] | None = None
) -> Figure:
    """Draw a panel for each problem."""
    problems = grouped(results, lambda result: result.problem)
    figure, axes = style.panels(len(problems))
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        draw_curves(ax, group, metric, variant or variants(results))
        ax.set_title(style.plain(title))
    constants = {result.config.get("algo.constants") for result in results} - {None}
    note = "practical constants; " * (constants == {"practical"}) + seeds_note(results)
    style.legend_below(figure, axes, style.plain(note, 62 * len(axes)))
    return figure


@style.styled()
def save_comparison(results: Sequence[Result], metric: str, stem: Path) -> None:
    """Save the comparison. Pages after the first are numbered from 2."""
    problems = list(grouped(results, lambda result: result.problem).values())
    for page, first in enumerate(range(0, len(problems), PANELS_ON_A_PAGE), start=1):
        shown = [result for group in problems[first : first + PANELS_ON_A_PAGE] for result in group]
        figure = comparison(shown, metric, variants(results))
        style.save(figure, stem if page == 1 else stem.with_name(f"{stem.name}-{page}"))
