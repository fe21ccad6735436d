"""Regret with an adversary's starts, beside that with the problem's own."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from sspreg.experiment.config.overrides import show
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.figures.points import Points, log_axes
from sspreg.report.plots import style
from sspreg.report.plots.legends import seeds_note
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import Estimate, mean

METRIC = "pseudo_regret"


def adversary(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    if any(result.unfinished for result in results):
        raise ValueError("the comparison cannot be made with unfinished seeds")
    problems = grouped(results, lambda result: result.summary.problem_name)
    figure, axes = style.panels(len(problems))
    points = Points()
    points.add_curves(results)
    header = ["problem", "algorithm", "K", "given starts", "worst starts", "exponent in K"]
    caption = "Final pseudo-regret. The exponent is that with the worst starts, from K/10 to K."
    findings = Table(header, [], caption)
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        for (name, constants), both in grouped(group, _learner).items():
            by_starts = {result.config["starts"]: result for result in both}
            label = f"{name}, {constants} constants" if constants else name
            look = points.palette.look(label, name)
            for starts, dashes in (("given", ":"), ("worst", "-")):
                episodes, rows = by_starts[starts].curves(METRIC)
                line = look | {"linestyle": dashes, "marker": ""}
                style.line(ax, episodes, rows.mean(axis=0), f"{label}; starts={starts}", **line)
            given, worst = by_starts["given"], by_starts["worst"]
            finals = mean(given.finals(METRIC)), mean(worst.finals(METRIC))
            findings.rows.append([title, label, show(worst.episodes), *finals, _exponent(worst)])
        log_axes(ax, title, "episode", "pseudo-regret")
    style.legend_below(figure, axes, f"mean of {seeds_note(results).rpartition(' over ')[2]}")
    return figure, points, findings


def _learner(result: Result) -> tuple[str, str | None]:
    return result.config["algo.name"], result.config.get("algo.constants")


def _exponent(result: Result) -> Estimate:
    episodes, rows = result.curves(METRIC)
    earlier = episodes.tolist().index(result.episodes // 10)
    return mean({seed: math.log10(row[-1] / row[earlier]) for seed, row in enumerate(rows)})
