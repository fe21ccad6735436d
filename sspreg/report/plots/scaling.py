"""Final regret against a swept number, with its log-log slope."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.store.identity import defining
from sspreg.report.data.labels import differing, grouped, labelled
from sspreg.report.data.results import METRICS, Result
from sspreg.report.plots import style
from sspreg.report.plots.legends import Looks, looks_of, seeds_note
from sspreg.report.plots.style import Picture
from sspreg.report.tables.table import Table, interval
from sspreg.support.numerics.statistics import BySeed, Estimate, mean, slope

_NOT_QUANTITIES = ("env.seed", "checkpoints", "max_steps")


@dataclass(frozen=True)
class Series:
    """Samples over seeds at several x."""

    label: str
    x: list[float]
    samples: list[BySeed]

    @property
    def slope(self) -> Estimate:
        return slope(self.x, self.samples)

    def draw(self, ax: Axes, note: str = "", **look: Any) -> None:
        values, margins = np.array([mean(by_seed) for by_seed in self.samples]).reshape(-1, 2).T
        x = np.array(self.x, dtype=float)
        ax.errorbar(x, values, margins, fmt="none", ecolor=look["color"], elinewidth=0.8)
        style.line(ax, x, values, self.label + note, **look)


def series(label: str, results: Sequence[Result], key: str, figure: str) -> Series:
    """Return `figure` against `key`, for the results whose seeds have all finished."""
    whole = sorted((r for r in results if not r.unfinished), key=lambda r: r.config[key])
    if left_out := len(results) - len(whole):
        label += f" [{left_out} with unfinished seeds left out]"
    return Series(label, [r.config[key] for r in whole], [r.finals(figure) for r in whole])


@style.styled()
def save_scalings(results: Sequence[Result], metric: str, out: Path) -> tuple[list[Picture], Table]:
    """Draw `scaling-KEY` for each numeric key that was swept alone. The table has the slopes."""
    caption = (
        "The final result against a swept number. On logarithmic axes, the slope is the exponent: "
        "0.5 means growth like the square root."
    )
    pictures = []
    slopes = Table(["key", "problem", "algorithm", "slope", "slope_low", "slope_high"], [])
    for key in differing(results):
        lines = _lines(results, key)
        if not lines:
            continue
        looks = looks_of([head for head, _ in lines])
        problems = list(grouped(lines, lambda line: line[0].problem).items())
        figure, axes = style.panels(min(len(problems), style.PANELS_ON_A_PAGE))
        for index, (title, group) in enumerate(problems):
            fitted = [
                (head, series(head.algorithm, members, key, metric)) for head, members in group
            ]
            slopes.rows.extend(
                [key, title, s.label, s.slope.value, *s.slope.ends] for _, s in fitted
            )
            if index < len(axes):
                _draw(axes[index], fitted, looks, title if len(axes) > 1 else "")
                axes[index].set(title=style.plain(title), xlabel=style.plain(key))
                axes[index].set_ylabel(f"final {METRICS[metric]}")
        style.legend_below(figure, axes, seeds_note(results))
        stem = out / f"scaling-{re.sub(r'[^A-Za-z0-9_.]', '_', key)}"
        pictures.append(style.save(figure, stem, caption))
    return pictures, slopes


def _draw(ax: Axes, fitted: list[tuple[Result, Series]], looks: Looks, problem: str) -> None:
    for head, line in fitted:
        note = f" on {problem}" if problem else ""
        note += "" if math.isnan(line.slope.value) else f": slope {interval(line.slope)}"
        line.draw(ax, note, **looks[head.algorithm])
    means = [mean(by_seed).value for _, line in fitted for by_seed in line.samples]
    style.scale(ax, "x", min((x for _, line in fitted for x in line.x), default=0) > 0)
    style.scale(ax, "y", min(means, default=0) > 0)


def _lines(results: Sequence[Result], key: str) -> list[tuple[Result, list[Result]]]:
    """Group the results that differ in `key` alone. Each group has a head that labels it."""

    def rest(result: Result) -> str:
        config = defining(result.summary.config)
        files = [result.config.get(name) for name in ("env.path", "env.map")]
        fingerprints = result.summary.fingerprints
        if key.startswith("env.") or (key == "episodes" and not any(files)):
            fingerprints = fingerprints.with_problem("")  # it may follow from the key
        files = files if key.startswith("env.") else []
        return repr([config | {key: None}, fingerprints.to_json(), files])

    numeric = [r for r in results if type(r.config.get(key)) in (int, float)]
    groups = [g for g in grouped(numeric, rest).values() if len({r.config[key] for r in g}) > 1]
    if key in _NOT_QUANTITIES:
        return []
    heads = [_without(group, key) for group in groups]
    labelled(heads)
    return list(zip(heads, groups, strict=True))


def _without(group: list[Result], key: str) -> Result:
    """Return a stand-in for the group, in whose labels `key` plays no part."""
    summary = group[0].summary
    if len({result.summary.problem_name for result in group}) > 1:
        summary = replace(summary, problem_name=group[0].config["env.name"])
    if len({result.summary.fingerprints.of_problem for result in group}) > 1:
        summary = replace(summary, fingerprints=summary.fingerprints.with_problem(""))
    head = replace(group[0], summary=summary)
    head.config[key] = None
    return head
