"""The table of the points that a figure shows."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from sspreg.report.data.lines import Line
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.lines import draw_line
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import margin


class Name(NamedTuple):
    algorithm: str
    trimmed: bool  # ULCVI with the printed constants, but for its H³ term
    role: str = "learner"

    @property
    def label(self) -> str:
        return f"{self.algorithm}, trimmed" if self.trimmed else self.algorithm


def learner(result: Result) -> Name:
    constants = result.config.get("algo.constants"), result.config.get("algo.horizon_term")
    return Name(result.config["algo.name"], constants == ("paper", 0), result.declared.role)


class Points(Table):
    def __init__(self) -> None:
        super().__init__(["panel", "series", "x", "mean", "margin", "seeds"], [])
        self.palette = style.Palette()

    def draw(self, ax: Axes, panel: str, line: Line, algorithm: str, variant: int = 0) -> None:
        """Draw a line in the look of an algorithm's variant, and record it."""
        draw_line(ax, line, **self.palette.look((algorithm, variant), algorithm))
        self.record(panel, line.label, line)

    def record(self, panel: str, label: str, line: Line) -> None:
        self.rows += ([panel, label, p.x, *p.estimate, len(p.samples)] for p in line.whole)

    def add_curves(self, results: Sequence[Result]) -> None:
        for result in results:
            episodes, rows = result.curves("pseudo_regret")
            if not len(rows):
                continue
            for x, value, half in zip(episodes, rows.mean(axis=0), margin(rows), strict=True):
                point = int(x), float(value), float(half), len(rows)
                self.rows.append([result.problem, result.algorithm, *point])


def log_axes(ax: Axes, title: str, xlabel: str, ylabel: str) -> None:
    ax.set(title=style.plain(title), xlabel=xlabel, ylabel=ylabel)
    style.scale(ax, "x", True)
    style.scale(ax, "y", True)
