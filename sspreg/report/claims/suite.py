"""The learners ranked over many problems."""

import math
from collections.abc import Sequence
from statistics import geometric_mean, median

from matplotlib.figure import Figure

from sspreg.config.overrides import show
from sspreg.report import style
from sspreg.report.claims.points import Points
from sspreg.report.labels import grouped
from sspreg.report.results import Result
from sspreg.report.statistics import mean, negligible_regret
from sspreg.report.tables import Table

METRIC = "pseudo_regret"
STUCK = 30  # times the median
LONG = 10**9  # episodes


def suite(results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    """Rank by the shortest runs. A learner with an unfinished seed has an infinite ratio there."""
    episodes = min(result.episodes for result in results)
    problems = grouped((r for r in results if r.episodes == episodes), lambda r: r.problem)
    points, ratios = Points(), {}  # type: ignore[var-annotated]
    for problem, rivals in problems.items():
        means = {r: math.inf if r.unfinished else mean(r.finals(METRIC)).value for r in rivals}
        best = min(value for r, value in means.items() if r.config["algo.name"] != "optimal")
        floor = negligible_regret(rivals[0].summary["problem"]["b_star"])
        for result, value in means.items():
            ratio = math.inf if result.unfinished else max(value, floor) / max(best, floor)
            ratios.setdefault(_name(result), {})[problem] = ratio
    for result in results:
        finals = result.finals(METRIC)
        points.rows.append(
            [result.problem, _name(result), result.episodes, *mean(finals), len(finals)]
        )

    header = ["algorithm", "geometric mean", "worst ratio", "worst on", f"stuck at K={show(LONG)}"]
    findings = Table(
        header, [], f"Ratios of the mean pseudo-regret at K = {episodes:,} to the best learner's."
    )
    long_runs = grouped((r for r in results if r.episodes >= LONG), _name)
    for name in sorted(ratios, key=lambda name: _score(list(ratios[name].values()))):
        own = ratios[name]
        (lacking, typical), worst = _score(list(own.values())), max(own, key=own.__getitem__)
        score: float | str = typical
        if lacking:
            finished = len(own) - lacking
            score = (
                f"{typical:.3g} on the {finished} that it finished" if finished else "unfinished"
            )
        stuck = _stuck(long_runs[name]) if name in long_runs else "not run"
        findings.rows.append([name, score, "unfinished" if lacking else own[worst], worst, stuck])
    return _draw(ratios, list(problems), findings.column("algorithm"), episodes), points, findings


def _name(result: Result) -> str:
    """The label, without the keys in which the short and the long runs differ."""
    sizes = ("episodes=", "checkpoints=")
    return ", ".join(part for part in result.algorithm.split(", ") if not part.startswith(sizes))


def _score(ratios: list[float]) -> tuple[int, float]:
    finite = [ratio for ratio in ratios if ratio < math.inf]
    return len(ratios) - len(finite), geometric_mean(finite) if finite else math.inf


def _stuck(results: list[Result]) -> str:
    finals = [list(result.finals(METRIC).values()) for result in results]
    stuck = sum(final > STUCK * median(group) for group in finals for final in group)
    unfinished = sum(result.unfinished for result in results)
    count = f"{stuck} of {sum(result.total for result in results)}"
    return f"{count}, and {unfinished} unfinished" if unfinished else count


def _draw(
    ratios: dict[str, dict[str, float]], problems: list[str], ranked: list[str], episodes: int
) -> Figure:
    """A cell for each learner and problem, shaded by the logarithm of its ratio."""
    figure = Figure(
        figsize=(3.3 + 0.5 * len(ranked), 1.3 + 0.26 * len(problems)), layout="constrained"
    )
    ax = figure.add_subplot()
    cells = [[ratios[name].get(problem, math.nan) for name in ranked] for problem in problems]
    shades = [[math.log10(min(max(ratio, 1), 100)) for ratio in row] for row in cells]
    ax.imshow(shades, cmap="Oranges", vmin=0, vmax=2.8, aspect="auto")
    for y, row in enumerate(cells):
        for x, ratio in enumerate(row):
            text = "∞" if ratio == math.inf else f"{ratio:,.1f}" if ratio < 10 else f"{ratio:,.0f}"
            if not math.isnan(ratio):
                ax.text(x, y, text, ha="center", va="center", size=7)
    names = [style.plain(name, 30) for name in ranked]
    ax.set_xticks(range(len(ranked)), names, rotation=35, ha="right", rotation_mode="anchor")
    ax.set_yticks(range(len(problems)), [style.plain(problem, 48) for problem in problems], size=7)
    ax.set_title(f"mean pseudo-regret at K = {episodes:,}, over the best learner's")
    ax.grid(False)
    return figure
