"""The learners ranked over many problems."""

import math
from collections.abc import Sequence
from statistics import median

import numpy as np
from matplotlib.figure import Figure

from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import grouped
from sspreg.report.data.results import Result
from sspreg.report.figures.points import METRIC, Points
from sspreg.report.plots import style
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table, written
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import Span, mean, negligible_regret, plausible_rivals, span

STUCK = 30  # times the median
LONG = 10**9  # episodes
# Problems that a learner was designed to pass, with their marks
_SHAPING = {
    "coupon": "†",
    "cheap_tries": "†",
    "tree": "†",
    "deep_sea": "‡",
    "combination_lock": "‡",
}
_SHAPED = {"†": "the design of kl_ssp", "‡": "the prior of psrl_ssp"}


def suite(frame: Frame, _: Looks) -> tuple[Figure, Table, Table]:
    """Rank by the shortest runs. A learner with an unfinished seed has an infinite ratio there."""
    results = frame.results
    episodes = min(result.episodes for result in results)
    problems = grouped((r for r in results if r.episodes == episodes), _problem)
    rng = np.random.default_rng(0)
    ratios: dict[str, dict[str, Floats]] = {}  # by learner and problem, as `plausible_means` are
    for problem, rivals in problems.items():
        for result, ratio in _ratios(rivals, rng).items():
            ratios.setdefault(_name(result), {})[problem] = ratio
    points = Points()
    for result in results:
        regret = mean({} if result.unfinished else result.finals(METRIC))
        points.add(result.problem, _name(result), result.episodes, regret, len(result.finished))

    header = ["algorithm", "geometric mean", "worst ratio", "worst on", f"stuck at K={show(LONG)}"]
    caption = f"Ratios of the mean pseudo-regret at K = {episodes:,} to the best learner's."
    findings = Table(header, [], f"{caption} In brackets, 95% intervals.")
    long_runs = grouped((r for r in results if r.episodes >= LONG), _name)
    for name in sorted(ratios, key=lambda name: _rank(ratios[name])):
        stuck = _stuck(long_runs[name]) if name in long_runs else "not run"
        findings.rows.append([name, *_figures(ratios[name]), stuck])
    values = {
        name: {p: float(ratio[0]) for p, ratio in own.items()} for name, own in ratios.items()
    }
    return _draw(values, list(problems), findings.column("algorithm"), episodes), points, findings


def _ratios(rivals: Sequence[Result], rng: np.random.Generator) -> dict[Result, Floats]:
    """Return each one's mean regret over the best learner's, on one problem."""
    floor = negligible_regret(rivals[0].summary.problem.b_star)
    finished = [result for result in rivals if not result.unfinished]
    samples = [list(result.finals(METRIC).values()) for result in finished]
    ratios = dict.fromkeys(rivals, np.array([math.inf]))
    if finished:
        means = np.maximum(plausible_rivals(samples, rng), floor)
        learners = means[[result.declared.role != "optimum" for result in finished]]
        ratios |= zip(finished, means / (learners if len(learners) else means).min(0), strict=True)
    return ratios


def _finished(ratios: dict[str, Floats]) -> list[Floats]:
    return [ratio for ratio in ratios.values() if ratio[0] < math.inf]


def _typical(ratios: list[Floats]) -> Span:
    return span(np.exp(np.log(ratios).mean(axis=0)))


def _rank(ratios: dict[str, Floats]) -> tuple[int, float]:
    finished = _finished(ratios)
    return len(ratios) - len(finished), _typical(finished).value if finished else math.inf


def _figures(ratios: dict[str, Floats]) -> tuple[Span | str, Span | str, str]:
    """Return a learner's geometric mean, its worst ratio, and the problem of that."""
    finished, worst = _finished(ratios), max(ratios, key=lambda problem: ratios[problem][0])
    if len(finished) == len(ratios):
        return _typical(finished), span(np.max(finished, axis=0)), worst
    if not finished:
        return "unfinished", "unfinished", worst
    return (
        f"{written(_typical(finished))} on the {len(finished)} that it finished",
        "unfinished",
        worst,
    )


def _problem(result: Result) -> str:
    return f"{result.problem} {_SHAPING.get(result.config['env.name'], '')}".rstrip()


def _name(result: Result) -> str:
    """The label, without the keys in which the short and the long runs differ."""
    sizes = ("episodes=", "checkpoints=")
    return ", ".join(part for part in result.algorithm.split(", ") if not part.startswith(sizes))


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
        figsize=(3.3 + 0.5 * len(ranked), 1.45 + 0.26 * len(problems)), layout="constrained"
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
    title = f"mean pseudo-regret at K = {episodes:,}, divided by the best learner's"
    title += "; practical constants unless named"
    for mark, what in _SHAPED.items():
        if any(problem.endswith(mark) for problem in problems):
            title += f"\n{mark} shaped {what}"
    figure.suptitle(title, size=8)
    ax.grid(False)
    return figure
