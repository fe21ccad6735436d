"""Figures about the reduction itself: its constants, what it is given, and its bookkeeping."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sspreg.experiment.config.job import ReportSettings
from sspreg.experiment.store.tables import KNOWN, joined
from sspreg.report.data.labels import grouped
from sspreg.report.data.lines import Line, Point
from sspreg.report.data.results import Result
from sspreg.report.figures.points import Points, log_axes
from sspreg.report.plots import style
from sspreg.report.plots.curves import draw_curves
from sspreg.report.plots.legends import looks_of, seeds_note
from sspreg.report.plots.theory import UNKNOWN_CONSTANT, draw_terms
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import mean

METRIC = "pseudo_regret"
_STEADY_FROM = 1e6  # episodes, by which the early regret per episode has stopped moving


def _by_problem(results: Sequence[Result]) -> dict[str, list[Result]]:
    return grouped(results, lambda result: result.problem)


def paper_constants(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    """A bonus c/n keeps an action with gap Δ in play for c/Δ visits, which cost c whatever Δ is.

    So regret should level off near c times the number of worse actions, and learning should show
    when the early regret per episode has added up to that.
    """
    problems = _by_problem(results)
    figure, axes = style.panels(2 * len(problems), columns=len(problems))
    points = Points()
    points.add_curves(results)
    columns: dict[str, dict[str, object]] = {}
    for index, (title, group) in enumerate(problems.items()):
        above, below = axes[index], axes[len(problems) + index]
        runs = {(r.config["algo.name"], r.config["algo.constants"]): r for r in group}
        printed = {r.declared.theorem: r for r in group if r.config["algo.constants"] == "paper"}
        paper = printed["known_b"]
        episodes, rows = paper.curves(METRIC)
        sizes = paper.summary.problem
        level = mean(paper.finals("burn_in")).value * (sizes.pairs - sizes.states)
        columns[title] = _onset(paper, level)
        for (name, constants), run in runs.items():
            final = mean(run.finals(METRIC)).value
            columns[title][f"final regret: {name}, {constants}"] = f"{final:.1e}"
        draw_curves(above, group, ReportSettings(), looks_of(results))
        label = "the level that the paper's bonus predicts"
        style.line(above, episodes[[0, -1]], [level] * 2, label, color="black", linestyle=":")
        terms = draw_terms(above, paper, None)
        highest = max(level, rows.max(), *(term.max() for _, term in terms))
        above.set(title=style.plain(title), ylim=(None, 10 * highest))
        if unknown_b := printed.get("unknown_b"):
            columns[title] |= _draw_known_states(above, below, unknown_b)
    names = dict.fromkeys(name for column in columns.values() for name in column)
    table = [[name, *(column.get(name, "") for column in columns.values())] for name in names]
    style.legend_below(figure, axes, f"{seeds_note(results)}. {UNKNOWN_CONSTANT}")
    return figure, points, Table(["quantity", *columns], table)


def _onset(paper: Result, level: float) -> dict[str, object]:
    """Say when learning begins with the printed constants, and what the theorem's terms are."""
    episodes, rows = paper.curves(METRIC)
    rate = rows.mean(axis=0) / episodes
    early = float(np.median(rate[(episodes >= _STEADY_FROM) & (episodes <= _STEADY_FROM * 1e4)]))
    last_high = np.flatnonzero(rate >= early / 2)[-1]
    if (terms := paper.summary.theorem) is None:
        raise ValueError("a run does not have the theorem's terms")
    return {
        "early regret per episode": early,
        "learning begins": f"{episodes[last_high + 1]:.1e}" if rate[-1] < early / 2 else "not yet",
        "predicted beginning": f"{level / early:.1e}",
        "predicted level": f"{level:.1e}",
        "the theorem's first term": f"{terms.leading:.1e}",
        "the theorem's second term": f"{terms.lower_order or math.inf:.1e}",
    }


def _draw_known_states(above: Axes, below: Axes, run: Result) -> dict[str, object]:
    """Mark where Algorithm 4's first seed came to know a state, and draw every seed's estimates."""
    tables = [run.seeds[seed].tables[KNOWN] for seed in run.finished]
    known, (episodes, rows) = joined(tables), run.curves(METRIC)
    moments = tables[0]["episode"].astype(float)
    on_curve = np.exp(
        np.interp(np.log(moments), np.log(episodes), np.log(rows.mean(axis=0) + 1e-9))
    )
    marks: Any = {"color": "black", "marker": "|", "ms": 9, "linestyle": "none"}
    style.line(above, moments, on_curve, "ulcvi_unknown_b: a state becomes known", **marks)
    optimal, estimate = known["optimal_cost"], known["estimate"]
    ends = np.array([optimal.min() / 2, optimal.max() * 2])
    colour = style.look("ulcvi_unknown_b")["color"]
    style.line(
        below, optimal, estimate, "a state's estimate in one seed", color=colour, marker="o", ls=""
    )
    style.line(
        below, ends, ends, "J*(s), which an estimate must not be below", color="0.5", ls="--"
    )
    log_axes(below, "ulcvi_unknown_b (paper)", "a state's optimal cost J*(s)", "its estimate")
    ratios, fewest = estimate / optimal, min(len(table["state"]) for table in tables)
    return {
        "ulcvi_unknown_b: states known": f"{fewest} of {run.summary.problem.states}",
        "ulcvi_unknown_b: the last of them after": f"{known['episode'].max():.1e}",
        "ulcvi_unknown_b: estimate ÷ J*": f"{ratios.min():.3g} to {ratios.max():.3g}",
    }


def bookkeeping(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    figure, (left, right) = style.panels(2)
    points = Points()
    header = ["problem", "most intervals ÷ K", "most intervals − K", "most plans ÷ bound"]
    findings = Table([*header, "plans per doubling of K"], [])
    cases = grouped(results, lambda r: f"{r.problem}, {r.config['algo.constants']} constants")
    for variant, (title, group) in enumerate(cases.items()):
        whole = sorted((r for r in group if not r.unfinished), key=lambda r: r.episodes)
        label = title + " [unfinished runs left out]" * (len(whole) < len(group))
        sizes, pairs = (
            [r.episodes for r in whole],
            [(r.episodes, r.finals("intervals")) for r in whole],
        )
        shares = [{seed: count / k for seed, count in by_seed.items()} for k, by_seed in pairs]
        plans = [Point(r.episodes, r.finals("plans")) for r in whole]
        points.draw(
            left, "intervals ÷ K", Line(label, list(map(Point, sizes, shares))), "ulcvi", variant
        )
        points.draw(right, "plans", Line(label, plans), "ulcvi", variant)
        bounds = {r.episodes: _plan_bounds(r) for r in group}
        look = points.palette.look(("ulcvi", variant), "ulcvi") | {"marker": "", "linewidth": 0.6}
        style.line(
            right,
            sizes,
            [mean(bounds[int(k)]).value for k in sizes],
            f"3SA ln MH, {title}",
            **look,
        )
        used = [
            n / bounds[r.episodes][seed] for r in group for seed, n in r.finals("plans").items()
        ]
        growth = np.polyfit(
            np.log2(np.array(sizes, float)), [point.estimate.value for point in plans], 1
        )[0]
        most = max(max(by_seed.values()) for by_seed in shares)
        extra = max(max(by_seed.values()) - k for k, by_seed in pairs)
        findings.rows.append([title, float(most), int(extra), max(used), float(growth)])
    style.line(left, sizes, [4] * len(sizes), "4K, the bound's first term", color="0.6")
    log_axes(left, "intervals", "episodes K", "intervals M ÷ K")
    log_axes(right, "plans", "episodes K", "plans")
    style.legend_below(figure, [left, right], seeds_note(results))
    return figure, points, findings


def _plan_bounds(result: Result) -> dict[int, float]:
    pairs, horizons = result.summary.problem.pairs, result.finals("horizon")
    intervals = result.finals("intervals").items()
    return {seed: 3 * pairs * math.log(count * horizons[seed]) for seed, count in intervals}
