"""The table of the points that a built-in experiment's figure shows, and its series' names."""

from collections.abc import Sequence

from sspreg.report.data.lines import Line
from sspreg.report.data.results import Result
from sspreg.report.tables.table import Table
from sspreg.report.text.captions import span
from sspreg.support.numerics.statistics import Estimate

METRIC = "pseudo_regret"  # of every built-in experiment


def learner(result: Result) -> str:
    """*Trimmed* ULCVI has the printed constants, but for its H³ term."""
    constants = result.config.get("algo.constants"), result.config.get("algo.horizon_term")
    return result.config["algo.name"] + ", trimmed" * (constants == ("paper", 0))


def seeds_note(results: Sequence[Result]) -> str:
    counts = [len(result.finished) for result in results]
    return f"mean and 95% interval over {span(counts)} seeds"


class Points(Table):
    def __init__(self, lines: Sequence[Line] = ()) -> None:
        super().__init__(["panel", "series", "x", "mean", "margin", "seeds", "low", "high"], [])
        for line in lines:
            self.record(line.panel, line.label, line)

    def record(self, panel: str, label: str, line: Line) -> None:
        for point in line.whole:
            self.add(panel, label, point.x, point.estimate, len(point.samples))

    def add(self, panel: str, label: str, x: object, mean: Estimate, seeds: int) -> None:
        self.rows.append([panel, label, x, mean.value, mean.margin, seeds, mean.low, mean.high])
