"""From the paper's constants to the practical ones: each step's regret, and its audit."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import grouped
from sspreg.report.figures.points import METRIC, Points, seeds_note
from sspreg.report.plots import style
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table
from sspreg.report.text.audits import Audit, audit_of
from sspreg.support.numerics.statistics import Estimate, mean

# The label of each step in conf/experiment/ladder.yaml, and the change that it makes
_STEPS = {
    "printed": "as printed",
    "no_cubic_term": "B L/n for the H³ term",
    "short_horizon": "horizon 1.1 T* ln 8K",
    "small_bound_term": "0.055 B L/n",
    "small_cost_term": "0.38 L/n for the costs",
    "ratio_logarithm": "ln(1 + t/(SAn)) for L",
    "no_upper_value": "no upper value",
    "practical": "plan at 1.4 n (the default)",
}
_MARKS = {  # by whether optimism fails, and whether any check does
    (False, False): ("no check fails", "#009E73", "o"),
    (False, True): ("optimism holds, but another check fails", "#E69F00", "s"),
    (True, True): ("optimism fails", "#D55E00", "X"),
}


def ladder(frame: Frame, _: Looks) -> tuple[Figure, Table, Table]:
    problems = grouped(results := frame.results, lambda result: result.problem)
    figure, axes = style.panels(len(problems))
    points = Points()
    regrets: dict[str, list[Estimate]] = {change: [] for change in _STEPS.values()}
    audits: dict[str, list[Audit]] = {change: [] for change in _STEPS.values()}
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        by_label = {result.config["label"]: result for result in group}
        for row, (label, change) in enumerate(_STEPS.items()):
            result = by_label[label]
            if result.unfinished or (audit := audit_of(result)) is None:
                raise ValueError("every step needs finished and audited seeds")
            regret, failures = mean(result.finals(METRIC)), _failures([audit])
            colour, marker = _MARKS["optimism" in failures, bool(failures)][1:]
            style.dot(ax, regret, row, color=colour, marker=marker, ms=5)
            points.add(title, change, row + 1, regret, result.total)
            regrets[change].append(regret)
            audits[change].append(audit)
        ax.set_yticks(range(len(_STEPS)), list(_STEPS.values()))
        ax.tick_params(labelleft=ax is axes[0])
        ax.set(title=style.plain(title), ylim=(len(_STEPS) - 0.5, -0.5))
        ax.set_xlabel(f"pseudo-regret at K = {show(group[0].episodes)}")
        style.scale(ax, "x", True)
    for name, colour, marker in _MARKS.values():
        style.line(axes[0], [], [], name, color=colour, marker=marker, linestyle="none", ms=5)
    style.legend_below(figure, axes, f"each step keeps the changes above it; {seeds_note(results)}")
    rows = [
        [change, *regrets[change], ", ".join(_failures(audits[change]).values()) or "none"]
        for change in _STEPS.values()
    ]
    caption = "Pseudo-regret on each problem, and the share of all plans on which a check fails."
    return figure, points, Table(["step", *problems, "checks that fail"], rows, caption)


def _failures(audits: Sequence[Audit]) -> dict[str, str]:
    """Return the checks that fail in any of these audits, each with its share of their plans."""
    failures = {}
    for name in audits[0].checks:
        findings = [audit.checks[name] for audit in audits]
        if any(found.verdict == "fails" for found in findings):
            failed = sum(found.failed_plans for found in findings)
            share = failed / max(sum(found.plans for found in findings), 1)
            failures[name] = f"{name} {share:.1%}"
    return failures
