"""The files of curves: one run's plot, the comparison of several, and PDFs for a paper."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from sspreg.experiment.config.job import ReportSettings
from sspreg.report.data.labels import grouped, named_keys
from sspreg.report.data.names import stems_for_paper
from sspreg.report.data.pictures import Picture
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.curves import draw_costs, draw_curves
from sspreg.report.plots.legends import Looks, constants_note, curves_note, looks_of


@style.styled()
def save_run(result: Result, settings: ReportSettings, stem: str) -> Picture:
    """Draw the regret, and beside it the cost of an episode."""
    constants = f", {result.constants} constants" if result.constants else ""
    label = result.learner + constants + named_keys(result, result.departs)
    alone = [replace(result, algorithm=label)]
    figure, axes = style.panels(1 if settings.metric == "cost" else 2, quick=True)
    draw_curves(axes[0], alone, settings, looks_of(alone), guide=True)
    if settings.metric != "cost":
        draw_costs(axes[1], alone, looks_of(alone), settings.x)
    figure.suptitle(style.plain(result.problem, 52 * len(axes)), size=8)
    note = curves_note(alone, settings)
    if note != (of_costs := curves_note(alone, replace(settings, metric="cost"))):
        note = f"left: {note}; right: {of_costs}"
    style.legend_below(figure, axes, style.plain(note, 62 * len(axes)))
    caption = (
        "How learning went. A learner is improving while its regret grows more slowly than K, and "
        "the cost of an episode then falls towards the optimal policy's."
    )
    return style.save(figure, stem, caption)


def comparison(results: Sequence[Result], settings: ReportSettings, looks: Looks) -> Figure:
    """Draw a panel for each problem."""
    problems = grouped(results, lambda result: result.problem)
    figure, axes = style.panels(len(problems), quick=True)
    for ax, (title, group) in zip(axes, problems.items(), strict=True):
        draw_curves(ax, group, settings, looks)
        ax.set_title(style.plain(title))
    note = constants_note(results) + curves_note(results, settings)
    style.legend_below(figure, axes, style.plain(note, 62 * len(axes)))
    return figure


@style.styled()
def save_comparison(
    results: Sequence[Result], settings: ReportSettings, stem: str
) -> list[Picture]:
    problems, looks = list(grouped(results, lambda r: r.problem).values()), looks_of(results)
    caption = "The learners compared, with a panel for each problem. Lower is better."
    if settings.metric == "cost":
        caption = "The mean cost of one episode, over windows of episodes that grow longer."
    pictures = []
    for groups, page in style.pages(problems, stem):
        shown = [result for group in groups for result in group]
        pictures.append(style.save(comparison(shown, settings, looks), page, caption))
    return pictures


@style.styled()
def save_for_paper(results: Sequence[Result], settings: ReportSettings) -> list[Picture]:
    """Save a PDF for each problem: one column wide, with no title, and readable in grey."""
    pictures, looks = [], looks_of(results)
    for stem, group in stems_for_paper(results).items():
        figure, (ax,) = style.panels(1)
        grey = {r.algorithm: looks[r.algorithm] | style.grey_look(i) for i, r in enumerate(group)}
        draw_curves(ax, group, settings, grey)
        style.legend_below(figure, [ax], curves_note(group, settings))
        pictures.append(style.save(figure, stem, formats=["pdf"]))
    return pictures
