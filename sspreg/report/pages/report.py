"""The report on a set of stored runs: what it says, and what it has to draw."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings, check_names
from sspreg.problem.model import SSP
from sspreg.report.data.columns import Frame
from sspreg.report.data.groups import Group
from sspreg.report.data.labels import labelled, renamed
from sspreg.report.data.names import stems_of_figures
from sspreg.report.data.results import Result, known_metric, read_results
from sspreg.report.data.shorthand import groups_of
from sspreg.report.data.standings import Standings, standings_of
from sspreg.report.figures import declared, named, usual
from sspreg.report.figures.usual import Drawing
from sspreg.report.pages.command import run_command
from sspreg.report.pages.page import Report
from sspreg.report.plots.audits import audit_pictures
from sspreg.report.plots.lines import panels_of
from sspreg.report.plots.looks import Looks
from sspreg.report.plots.maps import visits_pictures
from sspreg.report.tables.summaries import (
    OPTIMISM,
    brief_table,
    paper_table,
    results_table,
    summary_table,
)
from sspreg.report.tables.table import escaped
from sspreg.report.text import answer, diagnosis
from sspreg.report.text.audits import as_json, audits
from sspreg.report.text.captions import span
from sspreg.report.text.guarantees import of_learners, of_unequal_gifts
from sspreg.report.text.words import summary_in_words
from sspreg.support import provenance
from sspreg.support.errors import InputError, in_words
from sspreg.support.schema import check_arguments

_MOST_NAMED = 3  # learners, or problems, in a title


class Brief(NamedTuple):
    """What a report is asked for."""

    folders: Sequence[Path]
    given: dict[str, Any]  # its settings; one that is None is the runs' own
    figures: Mapping[str, FigureSpec]
    are_stored: bool = False  # the figures, by an earlier command, so they may no longer fit
    is_of_a_sweep: bool = True  # or else it has only the files of a run's folder
    problem: SSP | None = None  # on whose map the visits of a single run are drawn


def report_on(brief: Brief) -> Report:
    stored, damaged = read_results(brief.folders)
    if not stored:
        return Report(None, damaged=damaged)
    frame, settings = as_reported(stored, brief.given)
    results = frame.results
    groups, looks = groups_of(frame, settings), Looks(results)
    standings = standings_of(groups, settings)
    report = replace(_in_words(results, standings), damaged=damaged)
    figures, shown = _declared(report, brief, frame, settings)
    report.command = run_command(results, settings, figures)
    spare = usual.for_paper(frame, groups, settings) if settings.paper else []
    if brief.is_of_a_sweep:
        report.texts["results.csv"] = results_table(frame).csv()
        report.texts["summary.md"] = summary_table(standings).markdown()
        report.texts["summary.tex"] = summary_table(standings, is_for_a_paper=True).latex()
    if settings.figure:
        _add_findings(report, settings.figure, frame, looks)
        spare += usual.of_traces(frame, groups, settings)
    else:
        if len(groups) == 1:
            shown.append(usual.of_one_run(frame, groups[0], settings))
        if brief.is_of_a_sweep:
            (spare if len(groups) == 1 else shown).extend(
                _compared(report, frame, groups, settings)
            )
        shown += usual.of_traces(frame, groups, settings)
    report.drawings += (partial(drawing.pictures, looks) for drawing in shown)
    report.spare_drawings += (partial(drawing.pictures, looks) for drawing in spare)
    if brief.problem:
        report.drawings.insert(1, partial(visits_pictures, brief.problem, results[0]))
    return report if settings.figure else _with_audits(report, results)


def as_reported(results: Sequence[Result], given: dict[str, Any]) -> tuple[Frame, ReportSettings]:
    """Return the results under the names that a report gives them, and its settings."""
    settings = _settings(results, given)
    return Frame(labelled(renamed(results, settings.name)), settings.epsilon), settings


def _settings(results: Sequence[Result], given: dict[str, Any]) -> ReportSettings:
    """For a setting that is None or false, the runs' own is used. "none" turns theirs off."""
    chosen = {}
    for key in vars(ReportSettings()):
        value = given.get(key)
        value = _agreed(results, f"report.{key}") if value is None or value is False else value
        if value not in (None, "none"):
            chosen[key] = value
    settings = ReportSettings(**check_arguments(ReportSettings, chosen, "report."))
    if given.get("name"):
        check_names(settings.name, [result.summary.config for result in results])
    return replace(settings, metric=known_metric(results, settings.metric))


def _in_words(results: Sequence[Result], standings: Standings) -> Report:
    """Return what every report says."""
    versions = (result.summary.versions for result in results)
    notes, found = diagnosis.flags(results), diagnosis.decisions(results)
    return Report(
        table=brief_table(standings),
        answer=[
            *answer.of_unfinished(results),
            *answer.of_winners(standings),
            *of_unequal_gifts(standings),
        ],
        notes=notes + (diagnosis.largest_shares(found) if len(results) == 1 else []),
        words=summary_in_words(standings),
        readings={r.problem: " ".join(r.summary.reading) for r in results if r.summary.reading},
        title=_title([row.group for row in standings.rows]),
        texts={
            "table.tex": paper_table(standings),
            "diagnosis.md": _diagnosis(results, notes, found),
        },
        played_by=sorted({provenance.describe(v.get("sspreg"), v.get("commit")) for v in versions}),
    )


def _declared(
    report: Report, brief: Brief, frame: Frame, settings: ReportSettings
) -> tuple[dict[str, FigureSpec], list[Drawing]]:
    """Add the declared figures' numbers. Return those that fit the jobs, and their drawings."""
    fitting, drawings, notes = {}, [], []
    in_one_picture = named.declared_by(settings.figure).values()
    for name, stem in stems_of_figures(brief.figures).items():
        try:
            figure = declared.computed(name, spec := brief.figures[name], frame)
        except InputError as error:
            if not brief.are_stored:
                raise
            notes.append(f"The figure '{name}' no longer fits, and has no files: {error}")
            continue
        fitting[name] = spec
        if not figure.lines:
            notes.append(
                f"The figure '{name}' has no files, as none of its lines has the "
                f"{spec.min_points} points that min_points asks for."
            )
            continue
        report.texts |= declared.texts_of(figure, stem)
        if spec.table:
            report.tables[f"{stem}.tex"] = declared.table_of(figure)
        elif spec not in in_one_picture:
            lines = [line.for_a_paper() for line in figure.lines]
            drawings.append(Drawing(panels_of(spec, lines), stem, figure.caption, columns=1))
    report.notes[:0] = notes
    return fitting, drawings


def _compared(
    report: Report, frame: Frame, groups: Sequence[Group], settings: ReportSettings
) -> list[Drawing]:
    drawings = usual.compared(frame, groups, settings, "comparison")
    if len(groups) > 1 and settings.metric != "cost":
        drawings += usual.compared(frame, groups, replace(settings, metric="cost"), "episode_cost")
    scalings, slopes = usual.of_swept_numbers(frame, settings)
    if slopes.rows:
        report.texts["slopes.csv"] = slopes.csv()
    return drawings + scalings


def _title(groups: Sequence[Group]) -> str:
    def listed(names: list[str], kind: str) -> str:
        distinct = list(dict.fromkeys(names))
        return in_words(distinct) if len(distinct) <= _MOST_NAMED else f"{len(distinct)} {kind}"

    learners = [group.first.learner for group in groups]
    problems = [g.problem if g.instances else g.first.summary.problem_name for g in groups]
    return f"{listed(learners, 'learners')} on {listed(problems, 'problems')}"


def _add_findings(report: Report, name: str, frame: Frame, looks: Looks) -> None:
    """A named experiment's findings and its question take the place of the usual summary."""
    found, results = named.findings_of(name, frame, looks), frame.results
    report.table, report.title = found.table, f"Experiment {name}"
    question = Catalogue().summary("experiment", name)
    report.answer = [*answer.of_unfinished(results), question, *found.conclusions]
    report.words = [_sizes(results), *of_learners(results)]
    report.pictures = [found.picture]
    report.texts |= found.texts


def _sizes(results: Sequence[Result]) -> str:
    episodes, seeds = span([r.episodes for r in results]), span([r.total for r in results])
    return (
        f"The {len(results):,} jobs have K = {episodes} episodes, and {seeds} seeds each. "
        "Pseudo-regret is in each problem's own unit of cost."
    )


def _with_audits(report: Report, results: Sequence[Result]) -> Report:
    if found := audits(results):
        report.audits = found
        place = len(answer.of_unfinished(results))
        report.answer[place:place] = answer.of_audits(found)
        report.texts["audit.json"] = json.dumps(as_json(found), indent=1, ensure_ascii=False)
        report.drawings.append(partial(audit_pictures, results))
        report.table = report.table and report.table.without([OPTIMISM])  # the audit is stricter
    return report


def _diagnosis(results: Sequence[Result], notes: list[str], found: list[diagnosis.Decision]) -> str:
    listed = "".join(f"- {escaped(note)}\n" for note in notes)
    rest = diagnosis.decisions_table(found).markdown() if found else ""
    if not all(result.has_model for result in results):
        rest += "\nA simulator has no true model, so the regret of its actions is not known.\n"
    rest = rest or "No finished seed has a record of an action that adds regret.\n"
    return f"{listed}\n{rest}".lstrip()


def _agreed(results: Sequence[Result], key: str) -> Any:
    first, *others = (result.config.get(key) for result in results)
    return first if all(other == first for other in others) else None
