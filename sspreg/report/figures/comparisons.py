"""Figures that set algorithms against each other."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.overrides import show
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import lines_of
from sspreg.report.data.results import Result
from sspreg.report.figures.points import METRIC, Points, seeds_note
from sspreg.report.plots import style
from sspreg.report.plots.lines import drawn, panels_of
from sspreg.report.plots.looks import Looks, usual_colour
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import Estimate, mean

# Regret at K = 10,000 on the default grid with known costs, read off figure 1 of Jafarnia-Jahromi
# et al. (2023): with each paper's constants, and tuned for this one problem.
PUBLISHED = {
    "ulcvi_reduction": (362_171, 689),
    "bernstein_ssp": (95_721, 767),
    "uc_ssp": (76_261, 506),
    "eb_ssp": (175_297, 702),
    "psrl_ssp": (547, 548),
}
_TIES = {"random": "o", "first": "s", "last": "D", "least_visited": "^"}


def _cell(result: Result | None) -> Estimate | str:
    if result is None or not result.unfinished:
        return mean(result.finals(METRIC)) if result else ""
    return f"{result.unfinished} of {result.total} unfinished"


def published(frame: Frame, _: Looks) -> tuple[Figure, Table, Table]:
    results = frame.results
    ours = {
        (r.config["algo.name"], r.config["algo.constants"], r.config.get("algo.ties", "random")): r
        for r in results
    }
    figure, axes = style.panels(2)
    points = Points()
    titles = "paper constants", "ours: practical constants; published: tuned for this grid"
    for column, (ax, constants) in enumerate(zip(axes, ("paper", "practical"), strict=True)):
        rows = np.arange(len(PUBLISHED))
        figures = [pair[column] for pair in PUBLISHED.values()]
        style.line(ax, figures, rows, "published", color="black", marker="|", ms=11, ls="none")
        for shift, (ties, marker) in enumerate(_TIES.items()):
            for row, name in enumerate(PUBLISHED):
                if (result := ours.get((name, constants, ties))) and not result.unfinished:
                    regret = mean(result.finals(METRIC))
                    y = row + 0.17 * (shift - 1.5) * (
                        constants == "paper" and "algo.ties" in result.config
                    )
                    style.dot(ax, regret, y, marker=marker, color=usual_colour(name))
                    points.add(constants, name, ties, regret, result.total)
            style.line(ax, [], [], f"ours, ties={ties}", color="0.4", marker=marker, ls="none")
        ax.set_yticks(rows, list(PUBLISHED))
        ax.set(title=style.plain(titles[column], 34), ylim=(len(rows) - 0.5, -0.5))
        ax.set_xlabel("regret after 10,000 episodes")
        style.scale(ax, "x", constants == "paper")
    style.legend_below(figure, axes, seeds_note(results))
    header = ["algorithm", "published, paper", *(f"ties={ties}" for ties in _TIES)]
    findings = Table([*header, "published, tuned", "practical"], [])
    for name, (paper, tuned) in PUBLISHED.items():
        by_ties = [_cell(ours.get((name, "paper", ties))) for ties in _TIES]
        practical = _cell(ours.get((name, "practical", "random")))
        findings.rows.append([name, paper, *by_ties, tuned, practical])
    return figure, points, findings


def adversary(frame: Frame, looks: Looks) -> tuple[Figure, Table, Table]:
    if any(result.unfinished for result in frame.results):
        raise ValueError("the comparison cannot be made with unfinished seeds")
    spec = FigureSpec(xscale="log", yscale="log")
    lines = lines_of(spec, frame, arranged(spec, frame))
    header = ["problem", "algorithm", "K", "given starts", "worst starts", "exponent in K"]
    caption = "Final pseudo-regret. The exponent is that with the worst starts, from K/10 to K."
    findings = Table(header, [], caption)
    for (title, label), both in grouped(frame.results, _case).items():
        by_starts = {result.config["starts"]: result for result in both}
        given, worst = by_starts["given"], by_starts["worst"]
        finals = mean(given.finals(METRIC)), mean(worst.finals(METRIC))
        findings.rows.append([title, label, show(worst.episodes), *finals, _exponent(worst)])
    renamed = [replace(line, label=_case(line.first)[1]) for line in lines]
    return drawn(panels_of(spec, renamed), looks, columns=2), Points(lines), findings


def _case(result: Result) -> tuple[str, str]:
    name, constants = result.config["algo.name"], result.config.get("algo.constants")
    return result.summary.problem_name, f"{name}, {constants} constants" if constants else name


def _exponent(result: Result) -> Estimate:
    episodes, rows = result.curves(METRIC)
    earlier = episodes.tolist().index(result.episodes // 10)
    exponents = {seed: math.log10(row[-1] / row[earlier]) for seed, row in enumerate(rows)}
    return mean(exponents, is_signed=True)
