"""Which function draws which figure, and the files that every figure leaves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.report.data.results import Result
from sspreg.report.figures import comparisons, ladder, minimax, rates, reduction, suite
from sspreg.report.pages.page import Report
from sspreg.report.plots import style
from sspreg.report.tables.table import Table
from sspreg.support.errors import RunError
from sspreg.support.system.files import write_file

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


def figure_report(name: str, results: Sequence[Result], report: Report, out: Path) -> Report:
    """Draw the figure. Its findings and its question take the place of the usual summary."""
    findings, question = save_figure(name, results, out), Catalogue().summary("experiment", name)
    return replace(
        report, table=findings, title=f"Experiment {name}", words=[question], pictures=["figure"]
    )


@style.styled()
def save_figure(name: str, results: Sequence[Result], out: Path) -> Table:
    """Write figure.png, .pdf and .csv, and the findings as findings.csv, .md and .tex."""
    try:
        figure, points, findings = _FIGURES[name](results)
    except (LookupError, ValueError, StopIteration, ZeroDivisionError) as error:
        raise RunError(
            f"report.figure={name} needs finished runs like those of experiment={name} ({error!r})."
        ) from error
    style.save(figure, out / "figure")
    write_file(out / "figure.csv", points.csv())
    write_file(out / "findings.csv", findings.csv())
    write_file(out / "findings.md", findings.markdown())
    write_file(out / "findings.tex", findings.latex())
    return findings
