"""Regret against episodes: one run's plot, and the comparison of several."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sspreg.config.job import Band, Divisor, ReportSettings
from sspreg.config.overrides import show
from sspreg.report import style
from sspreg.report.dividing import DIVISORS, FIRST_DIVIDED, RATES, divided, theory
from sspreg.report.episode_costs import draw_costs
from sspreg.report.labels import grouped, named_keys
from sspreg.report.results import Result
from sspreg.report.statistics import margin
from sspreg.report.theorem import UNKNOWN_CONSTANT, as_printed, draw_terms, second_term_remark
from sspreg.store.folders import file_name

_MOST_PARTIAL = 20  # unfinished seeds of a result that are drawn
_FLATTENS = 30  # a curve this many times higher than another hides it on linear axes
_BANDS = {
    "mean": "mean and 95% interval over",
    "median": "median and 10% to 90% quantiles of",
    "seeds": "mean, and each of",
}


def variants(results: Sequence[Result]) -> dict[str, int]:
    """Number the labels that share a colour."""
    colours = grouped(results, lambda result: style.look(result.config["algo.name"])["color"])
    labels = (dict.fromkeys(result.algorithm for result in group) for group in colours.values())
    return {label: index for group in labels for index, label in enumerate(group)}


def seeds_note(results: Sequence[Result], band: Band = "mean") -> str:
    counts = sorted({len(result.finished) for result in results})
    unit = " or ".join(dict.fromkeys(result.unit for result in results))
    if counts[-1] < 2:
        return f"one {unit[:-1]}, so no interval" if counts[-1] else f"no {unit[:-1]} finished"
    span = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"{_BANDS[band]} {span} {unit}"


def constants_note(results: Sequence[Result]) -> str:
    """Say which constants the learners have whose labels do not say it."""
    constants = {result.config.get("algo.constants") for result in results} - {None}
    if "practical" not in constants or "paper" in constants:
        return ""
    return "practical constants" + " unless named" * (len(constants) > 1) + "; "


def draw_curves(
    ax: Axes,
    results: Sequence[Result],
    metric: str,
    variant: dict[str, int] | None = None,
    band: Band = "mean",
    grey: bool = False,
    divide: Divisor | None = None,
) -> None:
    """Draw each result's centre and band. Unfinished seeds are dotted, and do not count."""
    variant = variant or variants(results)
    if metric == "cost":
        looks = [style.look(r.config["algo.name"], variant[r.algorithm]) for r in results]
        draw_costs(ax, results, looks)
        return
    curves = {result: divided(*result.curves(metric), divide) for result in results}
    centre: Any = np.median if band == "median" else np.mean
    drawn = [(x, centre(rows, axis=0)) for x, rows in curves.values() if len(x)]
    heights = [mean.max() if divide else mean[-1] for _, mean in drawn if mean[-1] > 0]
    notes = []
    if divide == "sqrt" and (printed := as_printed(results)):
        terms = draw_terms(ax, printed, divide)
        heights += [10 * term.max() for _, term in terms]  # with room for the remark
        drawn += terms
        notes.append(UNKNOWN_CONSTANT)
    elif divide and (rate := theory(results[0], divide)):
        notes += second_term_remark(results[0]) if divide == "sqrt" else []
        ends = [FIRST_DIVIDED, max(result.episodes for result in results)]
        style.line(ax, ends, [rate] * 2, RATES[divide], color="black", linewidth=1.8)
        heights.append(rate)
        drawn.append((np.array(ends), np.full(2, rate)))
    lengths = [x[-1] for x, _ in drawn]
    log = bool(heights) and min(mean[-1] for _, mean in drawn) >= 0
    log = log and max(max(heights) / min(heights), max(lengths) / min(lengths)) > _FLATTENS
    for index, (result, (episodes, rows)) in enumerate(curves.items()):
        label = result.algorithm
        look = style.look(result.config["algo.name"], variant[label])
        look |= style.grey_look(index) if grey else {}
        mean = centre(rows, axis=0) if len(rows) else episodes
        if result.unfinished:
            notes.append(f"{label}: {result.unfinished} of {result.total} {result.unit} unfinished")
        for partial in result.partial_curves(metric)[:_MOST_PARTIAL]:
            ax.plot(*divided(*partial, divide), ":", color=look["color"], linewidth=0.7)
        if log and len(mean) and not mean.any():
            notes.append(f"{label}: 0 throughout")
        if len(rows) > 1 and band == "seeds":
            shown_rows = np.where(rows > 0, rows, np.nan) if log else rows
            ax.plot(episodes, shown_rows.T, color=look["color"], alpha=0.35, linewidth=0.4)
            heights.append(rows.max())
        elif len(rows) > 1:
            low, high = mean - margin(rows), mean + margin(rows)
            if band == "median":
                low, high = np.quantile(rows, [0.1, 0.9], axis=0)
            shown = mean > 0 if log else None
            ax.fill_between(episodes, low, high, where=shown, color=look["color"], alpha=0.18, lw=0)
        mean = np.where(mean > 0, mean, np.nan) if log else mean
        marks = style.marks(index, np.isfinite(mean).sum())
        style.line(ax, episodes, mean, label, markevery=marks, **look)
    if log:
        lowest = min(mean[mean > 0].min() for _, mean in drawn if mean[-1] > 0)
        ax.set(
            xlim=(FIRST_DIVIDED if divide else 1, max(*lengths, 3)),
            ylim=(lowest / 1.5, max(heights) * 2),
        )
    style.note(ax, notes)
    style.scale(ax, "x", log or bool(divide and drawn))
    style.scale(ax, "y", log)
    ax.set(xlabel="episode", ylabel=style.METRICS[metric] + (DIVISORS[divide] if divide else ""))
    if not any(len(line.get_xdata()) for line in ax.lines):  # type: ignore[arg-type]
        ax.set(xticks=[], yticks=[])


@style.styled()
def save_run(result: Result, settings: ReportSettings, stem: Path) -> None:
    figure, (ax,) = style.panels(1)
    config = result.config
    constants = f", {config['algo.constants']} constants" if "algo.constants" in config else ""
    result.algorithm = (config["label"] or config["algo.name"]) + constants
    result.algorithm += named_keys(result, result.departs)
    draw_curves(ax, [result], settings.metric, band=settings.band, divide=settings.divide)
    ax.set_title(style.plain(result.problem))
    style.legend_below(figure, [ax], seeds_note([result], settings.band))
    style.save(figure, stem)


def comparison(
    results: Sequence[Result],
    metric: str,
    variant: dict[str, int] | None = None,
    band: Band = "mean",
    divide: Divisor | None = None,
) -> Figure:
    """Draw a panel for each problem."""
    problems = grouped(results, lambda result: result.problem)
    figure, axes = style.panels(len(problems))
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        draw_curves(ax, group, metric, variant or variants(results), band, divide=divide)
        ax.set_title(style.plain(title))
    note = constants_note(results) + seeds_note(results, band)
    style.legend_below(figure, axes, style.plain(note, 62 * len(axes)))
    return figure


@style.styled()
def save_comparison(results: Sequence[Result], settings: ReportSettings, stem: Path) -> None:
    problems = list(grouped(results, lambda result: result.problem).values())
    for groups, page in style.pages(problems, stem):
        shown = [result for group in groups for result in group]
        figure = comparison(
            shown, settings.metric, variants(results), settings.band, settings.divide
        )
        style.save(figure, page)


@style.styled()
def save_for_paper(results: Sequence[Result], settings: ReportSettings, folder: Path) -> None:
    """Save a PDF for each problem: one column wide, with no title, and readable in grey."""
    taken = set()
    several = len({result.episodes for result in results}) > 1
    for title, group in grouped(
        results, lambda r: f"{r.problem} K={show(r.episodes)}" if several else r.problem
    ).items():
        figure, (ax,) = style.panels(1)
        draw_curves(
            ax, group, settings.metric, variants(results), settings.band, True, settings.divide
        )
        style.legend_below(figure, [ax], seeds_note(group, settings.band))
        name = re.sub(r"[^\w=-]+", "_", title.replace("×", "x")).strip("_") or "problem"
        name = file_name(name, salt=title if name.casefold() in taken else "")
        taken.add(name.casefold())
        style.save(figure, folder / name, formats=["pdf"])
