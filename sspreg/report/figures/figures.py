"""Which function draws which figure, and the files that every figure leaves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from sspreg.experiment.config.catalogue import CONF
from sspreg.experiment.config.figures import read_figures
from sspreg.report.data.pictures import Picture
from sspreg.report.data.results import Result
from sspreg.report.figures import comparisons, findings, ladder, rates, reduction, suite
from sspreg.report.figures.conclusions import READINGS
from sspreg.report.figures.declared import computed
from sspreg.report.plots import style
from sspreg.report.plots.lines import drawn, panels_of
from sspreg.report.tables.table import Table
from sspreg.support.errors import InputError, RunError

# Each returns the figure, the points that it shows, and the table of what was measured.
_DRAWN_BY_CODE: dict[str, Callable[[Sequence[Result]], tuple[Figure, Table, Table]]] = {
    "published": comparisons.published,
    "paper_constants": reduction.paper_constants,
    "ladder": ladder.ladder,
    "adversary": comparisons.adversary,
    "bookkeeping": reduction.bookkeeping,
    "rates": rates.rates,
    "suite": suite.suite,
    "benchmarks": suite.suite,
}
# The others declare their figures in conf/experiment/, and only their two tables are code.
_TABLES = {
    "algorithms": findings.algorithms,
    "minimax": findings.minimax,
    "many_steps": findings.minimax,
    "horizon": findings.horizon,
    "dense": findings.dense,
    "knowledge": findings.knowledge,
}


class Figured(NamedTuple):
    picture: Picture
    findings: Table
    conclusions: list[str]
    texts: dict[str, str]  # its other files, by name


@style.styled()
def save_figure(name: str, results: Sequence[Result]) -> Figured:
    try:
        figure, points, found = _DRAWN_BY_CODE.get(name, partial(_declared, name))(results)
    except (InputError, LookupError, ValueError, StopIteration, ZeroDivisionError) as error:
        raise RunError(
            f"report.figure={name} needs finished runs like those of experiment={name} ({error!r})."
        ) from error
    shown = replace(found, caption=found.caption or READINGS[name].caption)
    caption = "The figure of this experiment. The table has what was measured in it."
    texts = {
        "figure.csv": points.csv(),
        "findings.csv": found.csv(),
        "findings.md": found.markdown(),
        "findings.tex": found.latex(),
    }
    picture = style.save(figure, "figure", caption)
    return Figured(picture, shown, READINGS[name].conclusions(found), texts)


def _declared(name: str, results: Sequence[Result]) -> tuple[Figure, Table, Table]:
    """Put the panels of all its figures side by side."""
    figures = computed(read_figures(CONF / "experiment" / f"{name}.yaml"), results)
    if not (panels := [panel for _, spec, lines in figures for panel in panels_of(spec, lines)]):
        raise ValueError("no line has enough points")
    return drawn(panels), *_TABLES[name](figures)
