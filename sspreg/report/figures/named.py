"""The figure and the findings of each built-in experiment."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from sspreg.experiment.config.catalogue import built_in_config
from sspreg.experiment.config.figures import FigureSpec, check_figures
from sspreg.report.data.columns import Frame
from sspreg.report.data.pictures import Picture
from sspreg.report.figures import comparisons, findings, ladder, rates, reduction, suite
from sspreg.report.figures.conclusions import against_published, against_theory, extremes, onsets
from sspreg.report.figures.declared import Computed, computed
from sspreg.report.plots import style
from sspreg.report.plots.lines import drawn, panels_of
from sspreg.report.plots.looks import Looks
from sspreg.report.tables.table import Table
from sspreg.support.errors import InputError

Measured = tuple[Figure, Table, Table]  # with the points that it shows, and the findings


class Experiment(NamedTuple):
    measure: Callable[[Frame, Looks], Measured]
    conclusions: Callable[[Table], list[str]]
    caption: str = ""  # for findings that have none of their own


def declared_by(name: str | None) -> dict[str, FigureSpec]:
    return check_figures(built_in_config("experiment", name).get("figures") if name else None)


def _declared(
    name: str, tables: Callable[[Sequence[Computed]], tuple[Table, Table]]
) -> Callable[[Frame, Looks], Measured]:
    """The experiment's file declares its figures. Their panels are put side by side."""

    def measure(frame: Frame, looks: Looks) -> Measured:
        figures = [computed(key, spec, frame) for key, spec in declared_by(name).items()]
        if not (panels := [own for spec, lines, _ in figures for own in panels_of(spec, lines)]):
            raise ValueError("no line has enough points")
        return drawn(panels, looks), *tables(figures)

    return measure


_REGRETS = partial(extremes, "On {}, the final pseudo-regret")
_RATIOS = partial(extremes, "The {} of the ratios to the best", only="geometric")
_EXPONENTS = partial(extremes, "The {}", names=2, only="exponent")
_MEANS = "Mean final pseudo-regret, with its 95% confidence interval."
_FITTED = "An exponent is the slope of the mean pseudo-regret on logarithmic axes."
_WORST = f"{_FITTED} Each mean is the largest over ε."


def _of_knowledge(table: Table) -> list[str]:
    """Only the regrets against the optimal policy are ranked."""
    rows = [row for row in table.rows if not row[0].endswith(findings.WITHIN)]
    return _REGRETS(replace(table, rows=rows))


EXPERIMENTS = {
    "algorithms": Experiment(_declared("algorithms", findings.algorithms), _REGRETS, _MEANS),
    "knowledge": Experiment(_declared("knowledge", findings.knowledge), _of_knowledge, _MEANS),
    "minimax": Experiment(_declared("minimax", findings.minimax), against_theory, _WORST),
    "many_steps": Experiment(_declared("many_steps", findings.minimax), against_theory, _WORST),
    "horizon": Experiment(_declared("horizon", findings.horizon), _EXPONENTS, _FITTED),
    "dense": Experiment(_declared("dense", findings.dense), _EXPONENTS, _WORST),
    "adversary": Experiment(comparisons.adversary, _EXPONENTS),
    "published": Experiment(comparisons.published, against_published, _MEANS),
    "ladder": Experiment(ladder.ladder, _REGRETS),
    "suite": Experiment(suite.suite, _RATIOS),
    "benchmarks": Experiment(suite.suite, _RATIOS),
    "rates": Experiment(
        rates.rates, partial(extremes, "On {}, the slope ÷ the lower bound's rate")
    ),
    "paper_constants": Experiment(
        reduction.paper_constants, onsets, "Times are in episodes, and regrets are pseudo-regrets."
    ),
    "bookkeeping": Experiment(
        reduction.bookkeeping,
        partial(extremes, "The column '{}'", only="most"),
        "The most that any seed had, at any K. The bound on plans is 3SA ln MH.",
    ),
}


class Findings(NamedTuple):
    picture: Picture
    table: Table
    conclusions: list[str]
    texts: dict[str, str]  # their other files, by name


@style.styled()
def findings_of(name: str, frame: Frame, looks: Looks) -> Findings:
    experiment = EXPERIMENTS[name]
    try:
        figure, points, found = experiment.measure(frame, looks)
    except (LookupError, ValueError, StopIteration, ZeroDivisionError) as error:
        raise InputError(
            f"report.figure={name} needs finished runs like those of experiment={name} ({error!r})."
        ) from error
    shown = replace(found, caption=found.caption or experiment.caption)
    caption = "The figure of this experiment. The table has what was measured in it."
    texts = {
        "figure.csv": points.csv(),
        "findings.csv": found.csv(),
        "findings.md": found.markdown(),
        "findings.tex": found.latex(),
    }
    picture = style.picture(figure, "figure", caption)
    return Findings(picture, shown, experiment.conclusions(found), texts)
