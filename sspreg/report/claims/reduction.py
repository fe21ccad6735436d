"""Figures about the reduction itself: its constants, what it is told, and its bookkeeping."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sspreg.report import style
from sspreg.report.claims.points import Points, log_axes
from sspreg.report.curves import draw_curves, seeds_note, variants
from sspreg.report.labels import grouped
from sspreg.report.results import Result
from sspreg.report.scaling import Series, series
from sspreg.report.statistics import mean
from sspreg.report.tables import Table
from sspreg.report.theorem import UNKNOWN_CONSTANT, draw_terms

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
    figure, axes = style.panels(len(problems))
    points = Points()
    points.add_curves(results)
    header = ["problem", "early regret per episode", "learning begins", "predicted"]
    header += ["final regret", "predicted level", "first term", "second term"]
    header += ["final, practical", "kl_ssp, proven", "kl_ssp"]
    findings = Table(header, [])
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        by_constants = {
            r.config["algo.constants"]: r for r in group if r.config["algo.name"] != "kl_ssp"
        }
        others = {r.config["algo.constants"]: r for r in group if r.config["algo.name"] == "kl_ssp"}
        paper, sizes = by_constants["paper"], group[0].summary.problem
        episodes, rows = paper.curves(METRIC)
        rate = rows.mean(axis=0) / episodes
        early = float(
            np.median(rate[(episodes >= _STEADY_FROM) & (episodes <= _STEADY_FROM * 1e4)])
        )
        last_high = np.flatnonzero(rate >= early / 2)[-1]
        begins = f"{episodes[last_high + 1]:.1e}" if rate[-1] < early / 2 else "not yet"
        level = mean(paper.finals("burn_in")).value * (sizes.pairs - sizes.states)
        finals = [
            f"{mean(by_constants[c].finals(METRIC)).value:.1e}" for c in ("paper", "practical")
        ]
        kl = [
            f"{mean(others[c].finals(METRIC)).value:.1e}" if c in others else ""
            for c in ("proven", "practical")
        ]
        learning = begins, f"{level / early:.1e}"
        if (terms := paper.summary.theorem) is None:
            raise ValueError("a run does not have the theorem's terms")
        levels = (f"{value or math.inf:.1e}" for value in (level, terms.leading, terms.lower_order))
        findings.rows.append([title, early, *learning, finals[0], *levels, finals[1], *kl])
        draw_curves(ax, group, METRIC, variants(results))
        name = "the level that the paper's bonus predicts"
        style.line(ax, episodes[[0, -1]], [level] * 2, name, color="black", linestyle=":")
        highest = max(level, rows.max(), *(term.max() for _, term in draw_terms(ax, paper, None)))
        ax.set(title=style.plain(title), ylim=(None, 10 * highest))
    style.legend_below(figure, axes, f"{seeds_note(results)}. {UNKNOWN_CONSTANT}")
    return figure, points, findings


def knowledge(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    problems = _by_problem(results)
    figure, axes = style.panels(len(problems))
    points, findings = Points(), Table(["told", *problems], [])
    cells: dict[str, list[object]] = {}
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        truth = group[0].summary.problem
        (unknown,) = (r for r in group if r.config["algo.name"] == "ulcvi_unknown_b")
        (exact,) = (
            r for r in group if r.config["algo.b_star"] == r.config["algo.t_star"] == "exact"
        )
        rows = {"the truth": exact, "no B* (ulcvi_unknown_b)": unknown}
        for variant, (key, name) in enumerate((("b_star", "B*"), ("t_star", "T*"))):
            wrong = [r for r in group if r.config[f"algo.{key}"] not in ("exact", None)]
            factors = {r.summary.told[key] / getattr(truth, key): r for r in [exact, *wrong]}
            rows |= {f"{f:.2g} × {name}": r for f, r in sorted(factors.items()) if r is not exact}
            whole = sorted(factor for factor, result in factors.items() if not result.unfinished)
            samples = [factors[factor].finals(METRIC) for factor in whole]
            points.draw(
                ax,
                title,
                Series(f"ulcvi_reduction, wrong {name}", whole, list(samples)),
                "ulcvi",
                variant,
            )
        level = Series("ulcvi_unknown_b", [0.1, 10], [unknown.finals(METRIC)] * 2)
        points.draw(ax, title, level, "ulcvi_unknown_b")
        log_axes(ax, title, "value told, over the true value", "final pseudo-regret")
        style.note(ax, [f"{told}: unfinished seeds" for told, r in rows.items() if r.unfinished])
        for told, result in rows.items():
            unfinished = f"{result.unfinished} of {result.total} unfinished"
            cells.setdefault(told, []).append(
                unfinished if result.unfinished else mean(result.finals(METRIC))
            )
    findings.rows = [[told, *row] for told, row in cells.items()]
    style.legend_below(figure, axes, f"practical constants; {seeds_note(results)}")
    return figure, points, findings


def bookkeeping(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    figure, (left, right) = style.panels(2)
    points = Points()
    header = ["problem", "most intervals ÷ K", "most intervals − K", "most plans ÷ bound"]
    findings = Table([*header, "plans per doubling of K"], [])
    for variant, (title, group) in enumerate(_by_problem(results).items()):
        intervals, plans = (
            series(title, group, "episodes", name) for name in ("intervals", "plans")
        )
        pairs = list(zip(intervals.x, intervals.samples, strict=True))
        shares = [{seed: count / k for seed, count in by_seed.items()} for k, by_seed in pairs]
        points.draw(
            left,
            "intervals ÷ K",
            Series(intervals.label, intervals.x, list(shares)),
            "ulcvi",
            variant,
        )
        points.draw(right, "plans", plans, "ulcvi", variant)
        bounds = {r.episodes: _plan_bounds(r) for r in group}
        look = style.look("optimal", variant) | {"marker": "", "linewidth": 0.8}
        style.line(
            right,
            plans.x,
            [mean(bounds[int(k)]).value for k in plans.x],
            f"3SA ln MH, {title}",
            **look,
        )
        used = [
            n / bounds[r.episodes][seed] for r in group for seed, n in r.finals("plans").items()
        ]
        growth = np.polyfit(
            np.log2(np.array(plans.x, float)), [mean(s).value for s in plans.samples], 1
        )[0]
        most = max(max(by_seed.values()) for by_seed in shares)
        extra = max(max(by_seed.values()) - k for k, by_seed in pairs)
        findings.rows.append([title, float(most), int(extra), max(used), float(growth)])
    style.line(left, intervals.x, [4] * len(intervals.x), "4K, the bound's first term", color="0.6")
    log_axes(left, "intervals", "episodes K", "intervals M ÷ K")
    log_axes(right, "plans", "episodes K", "plans")
    style.legend_below(figure, [left, right], f"practical constants; {seeds_note(results)}")
    return figure, points, findings


def _plan_bounds(result: Result) -> dict[int, float]:
    pairs, horizons = result.summary.problem.pairs, result.finals("horizon")
    intervals = result.finals("intervals").items()
    return {seed: 3 * pairs * math.log(count * horizons[seed]) for seed, count in intervals}
