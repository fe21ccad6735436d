"""Figures about the reduction itself: its constants, what it is given, and its bookkeeping."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.store.tables import KNOWN, joined
from sspreg.report.data.arranging import arranged
from sspreg.report.data.columns import TERMS, Frame
from sspreg.report.data.lines import lines_of
from sspreg.report.data.results import Result
from sspreg.report.figures.points import METRIC, Points, seeds_note
from sspreg.report.plots import style
from sspreg.report.plots.lines import Panel, draw_panel, drawn, looks_of, panels_of
from sspreg.report.plots.looks import Looks, usual_colour
from sspreg.report.tables.table import Table, crossed
from sspreg.support.numerics.statistics import mean

_STEADY_FROM = 1e6  # episodes, by which the early regret per episode has stopped moving
_FOUR = "4K ÷ K = 4"  # the first term of the bound on intervals, on an axis that is divided by K


def paper_constants(frame: Frame, looks: Looks) -> tuple[Figure, Table, Table]:
    """A bonus c/n keeps an action with gap Δ in play for c/Δ visits, which cost c whatever Δ is.

    So regret should level off near c times the number of worse actions, and learning should show
    when the early regret per episode has added up to that.
    """
    spec = FigureSpec(guide=list(TERMS[:2]))
    lines = lines_of(spec, frame, arranged(spec, frame))
    for line in (line for line in lines if line.first.declared.theorem != "known_b"):
        line.guides.update(dict.fromkeys(TERMS, np.full(len(line.x), np.nan)))
    panels, by_label = panels_of(spec, lines), looks_of(lines, looks)
    cells: dict[tuple[str, str], object] = {}
    figure, axes = style.panels(2 * len(panels), columns=len(panels))
    for panel, above, below in zip(panels, axes, axes[len(panels) :], strict=False):
        runs = [line.first for line in panel.lines]
        printed = {r.declared.theorem: r for r in runs if r.config["algo.constants"] == "paper"}
        paper = printed["known_b"]
        sizes = paper.summary.problem
        level = mean(paper.finals("burn_in")).value * (sizes.pairs - sizes.states)
        found = _onset(paper, level)
        for run in runs:
            name = f"final regret: {run.config['algo.name']}, {run.config['algo.constants']}"
            found[name] = f"{mean(run.finals(METRIC)).value:.1e}"
        draw_panel(above, panel, by_label)
        label = "the level that the paper's bonus predicts"
        style.line(above, [1, paper.episodes], [level] * 2, label, color="black", linestyle=":")
        if unknown_b := printed.get("unknown_b"):
            found |= _draw_known_states(above, below, unknown_b)
        cells |= {(name, panel.title): value for name, value in found.items()}
    style.legend_below(figure, axes, seeds_note(frame.results))
    return figure, Points(lines), crossed("quantity", cells)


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
    colour = usual_colour("ulcvi_unknown_b")
    style.line(
        below, optimal, estimate, "a state's estimate in one seed", color=colour, marker="o", ls=""
    )
    style.line(
        below, ends, ends, "J*(s), which an estimate must not be below", color="0.5", ls="--"
    )
    below.set(title="ulcvi_unknown_b (paper)", xlabel="a state's optimal cost J*(s)")
    below.set_ylabel("its estimate")
    style.scale(below, "x", True)
    style.scale(below, "y", True)
    ratios, fewest = estimate / optimal, min(len(table["state"]) for table in tables)
    return {
        "ulcvi_unknown_b: states known": f"{fewest} of {run.summary.problem.states}",
        "ulcvi_unknown_b: the last of them after": f"{known['episode'].max():.1e}",
        "ulcvi_unknown_b: estimate ÷ J*": f"{ratios.min():.3g} to {ratios.max():.3g}",
    }


def bookkeeping(frame: Frame, looks: Looks) -> tuple[Figure, Table, Table]:
    header = ["problem", "most intervals ÷ K", "most intervals − K", "most plans ÷ bound"]
    findings = Table([*header, "plans per doubling of K"], [])
    left = FigureSpec(x="episodes", value="intervals", relative_to="episodes")
    right = FigureSpec(x="episodes", value="plans")
    shares, plans = [], []
    for groups in arranged(right, frame):
        (of_k,), (counts,) = (lines_of(spec, frame, [groups]) for spec in (left, right))
        runs = [group.first for group in groups]
        title = f"{counts.panel}, {runs[0].config['algo.constants']} constants"
        bounds = np.array([list(_plan_bounds(run).values()) for run in runs]).T
        guides = {_FOUR: np.full(len(runs), 4.0), "3SA ln MH": bounds.mean(axis=0)}
        shares.append(replace(of_k, label=title, panel="intervals ÷ K", guides=guides))
        plans.append(replace(counts, label=title, panel="plans", guides=guides))
        extra = max(max(run.finals("intervals").values()) - run.episodes for run in runs)
        growth = np.polyfit(np.log2(np.array(counts.x, float)), counts.samples.mean(axis=0), 1)[0]
        most = of_k.samples.max().item(), int(extra), (counts.samples / bounds).max().item()
        findings.rows.append([title, *most, float(growth)])
    panels = [
        Panel(replace(left, guide=_FOUR), "intervals", shares),
        Panel(replace(right, guide="3SA ln MH"), "plans", plans),
    ]
    return drawn(panels, looks), Points([*shares, *plans]), findings


def _plan_bounds(result: Result) -> dict[int, float]:
    pairs, horizons = result.summary.problem.pairs, result.finals("horizon")
    intervals = result.finals("intervals").items()
    return {seed: 3 * pairs * math.log(count * horizons[seed]) for seed, count in intervals}
