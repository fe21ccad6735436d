"""Figures that set algorithms against each other."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sspreg.experiment.overrides import show
from sspreg.report import style
from sspreg.report.claims.points import Points, log_axes
from sspreg.report.curves import comparison, seeds_note
from sspreg.report.labels import grouped
from sspreg.report.results import Result
from sspreg.report.scaling import Series, series
from sspreg.report.statistics import Estimate, mean
from sspreg.report.tables import Table

METRIC = "pseudo_regret"
# Regret at K = 10,000 on the default grid with known costs, read off figure 1 of Jafarnia-Jahromi
# et al. (2023): with each paper's constants, and tuned for this one problem.
PUBLISHED = {
    "ulcvi_reduction": (362_171, 689),
    "bernstein_ssp": (95_721, 767),
    "uc_ssp": (76_261, 506),
    "eb_ssp": (175_297, 702),
    "psrl_ssp": (547, 548),
}
_TIES = {"random": "o", "first": "s", "least_visited": "^"}


def _cell(result: Result | None) -> Estimate | str:
    if result is None or not result.unfinished:
        return mean(result.finals(METRIC)) if result else ""
    return f"{result.unfinished} of {result.total} unfinished"


def algorithms(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    points = Points()
    points.add_curves(results)
    problems = list(dict.fromkeys(result.problem for result in results))
    findings = Table(["algorithm", *problems], [])
    for label, group in grouped(results, lambda result: result.algorithm).items():
        by_problem = {result.problem: result for result in group}
        findings.rows.append([label, *(_cell(by_problem.get(problem)) for problem in problems)])
    return comparison(results, METRIC), points, findings


def published(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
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
        style.line(ax, figures, rows, "published", color="black", marker="|", ms=15, ls="none")
        for shift, (ties, marker) in enumerate(_TIES.items(), start=-1):
            for row, name in enumerate(PUBLISHED):
                if (result := ours.get((name, constants, ties))) and not result.unfinished:
                    value, half = mean(result.finals(METRIC))
                    y = row + 0.2 * shift * (constants == "paper")
                    colour = style.look(name)["color"]
                    ax.errorbar(value, y, xerr=half, marker=marker, color=colour)
                    points.rows.append([constants, name, ties, value, half, result.total])
            style.line(ax, [], [], f"ours, ties={ties}", color="0.4", marker=marker, ls="none")
        ax.set_yticks(rows, list(PUBLISHED))
        ax.set(title=style.plain(titles[column], 34), ylim=(len(rows) - 0.5, -0.5))
        ax.set_xlabel("regret after 10,000 episodes")
        style.scale(ax, "x", True)
    style.legend_below(figure, axes, seeds_note(results))
    header = ["algorithm", "published, paper", *(f"paper, ties={ties}" for ties in _TIES)]
    findings = Table([*header, "published, tuned", "practical"], [])
    for name, (paper, tuned) in PUBLISHED.items():
        by_ties = [_cell(ours.get((name, "paper", ties))) for ties in _TIES]
        practical = _cell(ours.get((name, "practical", "random")))
        findings.rows.append([name, paper, *by_ties, tuned, practical])
    return figure, points, findings


def horizon(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    panels = grouped(
        results,
        lambda r: (
            f"{r.summary['problem_name']}; {r.config['algo.constants']} constants, "
            f"K={show(r.episodes)}"
        ),
    )
    figure, axes = style.panels(len(panels))
    points, findings = Points(), Table(["setting", "algorithm", "B*", "exponent in H"], [])
    for ax, (title, group) in zip(axes, panels.items(), strict=True):
        for name, members in grouped(group, lambda r: r.config["algo.name"]).items():
            line = series(name, members, "horizon", METRIC)
            points.draw(ax, title, line, name)
            bounds = [member.summary["problem"]["b_star"] for member in members]
            findings.rows.append(
                [title, name, f"{min(bounds):.2f} to {max(bounds):.2f}", line.slope]
            )
        log_axes(ax, title, "horizon H", "final pseudo-regret")
    style.legend_below(figure, axes, seeds_note(results))
    return figure, points, findings


def dense(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    """A sample is one seed on one instance. The ratio is taken sample by sample."""
    figure, (left, right) = style.panels(2)
    points, findings = Points(), Table(["episodes", "quantity", "exponent in S"], [])
    whole = (result for result in results if not result.unfinished)
    for variant, (episodes, group) in enumerate(grouped(whole, lambda r: r.episodes).items()):
        sizes = sorted({result.config["env.states"] for result in group})
        lines = []
        for name in ("bernstein_ssp", "ulcvi_reduction"):
            samples: dict[int, dict[int, float]] = {size: {} for size in sizes}
            for result in (r for r in group if r.config["algo.name"] == name):
                for seed, final in result.finals(METRIC).items():
                    samples[result.config["env.states"]][
                        result.config["env.seed"] * 10**6 + seed
                    ] = final
            lines.append(Series(f"{name}, K={show(episodes)}", sizes, list(samples.values())))
            points.draw(left, "regret", lines[-1], name, variant)
            findings.rows.append([show(episodes), name, lines[-1].slope])
        pairs = zip(*(line.samples for line in lines), strict=True)
        ratios = [{key: theirs[key] / ours[key] for key in ours} for theirs, ours in pairs]
        ratio = Series(f"ratio, K={show(episodes)}", sizes, list(ratios))
        points.draw(right, "ratio", ratio, "optimal", variant)
        findings.rows.append([show(episodes), "ratio", ratio.slope])
    claim = np.sqrt(np.array(sizes) / sizes[0]) * mean(ratios[0]).value
    style.line(right, sizes, claim, "slope 1/2", color="0.6", linestyle=":")
    log_axes(left, "random MDPs with dense transitions", "states S", "final pseudo-regret")
    log_axes(right, "bernstein_ssp over ulcvi_reduction", "states S", "ratio of pseudo-regrets")
    left_out = sum(bool(result.unfinished) for result in results)
    style.note(left, [f"{left_out} runs with unfinished seeds left out"] * bool(left_out))
    style.legend_below(figure, [left, right], "practical constants; mean and 95% interval")
    return figure, points, findings
