"""Which function draws which figure, and the files that every figure leaves."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from sspreg.report.data.results import Result
from sspreg.report.figures import comparisons, ladder, minimax, rates, reduction, suite
from sspreg.report.plots import style
from sspreg.report.plots.style import Picture
from sspreg.report.tables.table import Table
from sspreg.support.errors import RunError

# Each returns the figure, the points that it shows, and the table of what was measured.
_FIGURES: dict[str, Callable[[Sequence[Result]], tuple[Figure, Table, Table]]] = {
    "algorithms": comparisons.algorithms,
    "published": comparisons.published,
    "minimax": minimax.minimax,
    "paper_constants": reduction.paper_constants,
    "ladder": ladder.ladder,
    "adversary": comparisons.adversary,
    "many_steps": minimax.minimax,
    "horizon": comparisons.horizon,
    "dense": comparisons.dense,
    "knowledge": reduction.knowledge,
    "bookkeeping": reduction.bookkeeping,
    "rates": rates.rates,
    "suite": suite.suite,
    "benchmarks": suite.suite,
}


class Figured(NamedTuple):
    picture: Picture
    findings: Table
    texts: dict[str, str]  # its other files, by name


@style.styled()
def save_figure(name: str, results: Sequence[Result], out: Path) -> Figured:
    try:
        figure, points, findings = _FIGURES[name](results)
    except (LookupError, ValueError, StopIteration, ZeroDivisionError) as error:
        raise RunError(
            f"report.figure={name} needs finished runs like those of experiment={name} ({error!r})."
        ) from error
    caption = "The figure of this experiment. The table has what was measured in it."
    texts = {
        "figure.csv": points.csv(),
        "findings.csv": findings.csv(),
        "findings.md": findings.markdown(),
        "findings.tex": findings.latex(),
    }
    return Figured(style.save(figure, out / "figure", caption), findings, texts)
