"""The tables of those named experiments whose figures are declared in conf/experiment/.

Each function takes the computed figures, and returns figure.csv and the findings.
"""

import math
from collections.abc import Sequence

from sspreg.experiment.config.overrides import show
from sspreg.report.data.columns import facts
from sspreg.report.data.lines import Line, Point
from sspreg.report.figures.declared import Computed
from sspreg.report.figures.points import Points, learner
from sspreg.report.tables.table import Table, crossed
from sspreg.report.text.guarantees import regret_within_t_star

Tables = tuple[Table, Table]
WITHIN = ", against the best policy found within it"


def _setting(line: Line) -> str:
    constants = line.first.config.get("algo.constants", "practical")
    return f"{constants}, K={show(line.first.episodes)}"


def _cell(point: Point) -> object:
    return point.flaw.replace(" seeds unfinished", " unfinished") or point.estimate


def algorithms(figures: Sequence[Computed]) -> Tables:
    lines = figures[0].lines
    cells = {(line.label, line.panel): _cell(line.points[-1]) for line in lines}
    return Points(lines), crossed("algorithm", cells)


def minimax(figures: Sequence[Computed]) -> Tables:
    """A figure's first guide is the exponent that theory gives: 1/2 or 1."""
    points = Points()
    findings = Table(["against", "algorithm", "exponent", "theory", "over √((B*²+B*)SAK)"], [])
    for spec, lines, _ in figures:
        for line in lines:
            name, against = learner(line.first), str(spec.xlabel)
            points.record(against, name, line)
            ratios = [point.estimate.value / _rate(point) for point in line.whole] or [math.nan]
            theory = 1 if spec.guides[0] == 1 else 0.5
            span = f"{min(ratios):.3g} to {max(ratios):.3g}"
            if line.first.declared.role == "control":
                theory, span = 1, ""
            exponents = [line.slope, theory] if spec.fit else ["", ""]
            findings.rows.append([against, name, *exponents, span])
    return points, findings


def _rate(point: Point) -> float:
    return facts(point.group.first)["theory.minimax_rate"]


def horizon(figures: Sequence[Computed]) -> Tables:
    points, findings = Points(), Table(["setting", "algorithm", "B*", "exponent in H"], [])
    for line in figures[0].lines:
        setting = f"{line.first.summary.problem_name}; {_setting(line)}"
        points.record(setting, label := learner(line.first), line)
        bounds = [point.group.first.summary.problem.b_star for point in line.points]
        findings.rows.append(
            [setting, label, f"{min(bounds):.2f} to {max(bounds):.2f}", line.slope]
        )
    return points, findings


def dense(figures: Sequence[Computed]) -> Tables:
    points, findings = Points(), Table(["setting", "quantity", "exponent in S"], [])
    regrets, ratios = (figure.lines for figure in figures)
    for setting in dict.fromkeys(map(_setting, regrets)):
        named = [("regret", learner(line.first), line) for line in regrets]
        named += [
            ("ratio", "ratio", line)
            for line in ratios
            if line.first.config["algo.name"] == "bernstein_ssp"
        ]
        for panel, label, line in named:
            if _setting(line) == setting:
                points.record(panel, f"{label}; {setting}", line)
                findings.rows.append([setting, label, line.slope])
    return points, findings


def knowledge(figures: Sequence[Computed]) -> Tables:
    points = Points()
    cells: dict[tuple[str, str], object] = {("the truth", figures[0].lines[0].panel): ""}
    for figure, bound in zip(figures, ("B*", "T*"), strict=True):
        for line in sorted(figure.lines, key=lambda line: len(line.points) > 1):
            name, is_swept = line.first.learner, len(line.points) > 1
            if is_swept:
                points.record(line.panel, f"{name}, wrong {bound}", line)
            elif bound == "B*":
                ends = [line.points[0]._replace(x=factor) for factor in (0.1, 10)]
                points.record(line.panel, name, Line.of(name, ends))
            for point in line.points:
                given = "the truth" if point.x == 1 else f"{point.x:.2g} × {bound}"
                if not is_swept:
                    given = (
                        f"no B* ({name})" if line.first.declared.theorem == "unknown_b" else name
                    )
                cells[given, line.panel] = _cell(point)
                if within := regret_within_t_star(point.group.first):
                    cells[given + WITHIN, line.panel] = within
    return points, crossed("the learner is given", cells)
