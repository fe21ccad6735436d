"""Regret over ln K, beside the least rate that each problem allows."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sspreg.config.overrides import show
from sspreg.report import style
from sspreg.report.claims.points import Points, log_axes
from sspreg.report.curves import seeds_note, variants
from sspreg.report.dividing import divided
from sspreg.report.labels import grouped
from sspreg.report.results import Result
from sspreg.report.statistics import Estimate, mean
from sspreg.report.tables import Table

METRIC = "pseudo_regret"
FIRST, LAST = 10**9, 10**13  # the episodes between which the gain is measured
_SHOWN_FROM = 100  # episodes


def rates(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    problems = grouped(results, lambda result: result.problem)
    figure, axes = style.panels(len(problems))
    points, variant = Points(), variants(results)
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
                look = style.look(result.config["algo.name"], variant[result.algorithm])
                style.line(ax, x, y, label, markevery=0.2, **look)
        ends = _SHOWN_FROM, group[0].episodes
        style.line(ax, ends, [rate] * 2, "the lower bound's rate", color="black", linewidth=2)
        style.note(ax, [f"{r.algorithm}: unfinished seeds" for r in group if r.unfinished])
        log_axes(ax, title, "episodes K", "pseudo-regret ÷ ln K")
    seeds = seeds_note(results).rpartition(" over ")[2]
    note = f"median of {seeds}. † is told B* or T*, or has a fixed δ, and may stay below the line."
    style.legend_below(figure, axes, note)
    caption = (
        f"The mean regret gained between K = {show(FIRST)} and {show(LAST)}, for each unit of "
        "ln K, over the lower bound's rate. The bound does not cover a learner marked †."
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
    first, last = (episodes.tolist().index(point) for point in (FIRST, LAST))
    gained = (rows[:, last] - rows[:, first]) / math.log(LAST / FIRST) / rate
    return mean(dict(enumerate(gained)))
