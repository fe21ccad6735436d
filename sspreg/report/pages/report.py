"""The report on a set of stored runs, and on a single one."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings, check_names
from sspreg.experiment.config.overrides import show
from sspreg.problem.model import SSP
from sspreg.report.data.labels import labelled, renamed
from sspreg.report.data.names import stems_of_figures, swept_numbers
from sspreg.report.data.pictures import Picture
from sspreg.report.data.pooling import pooled
from sspreg.report.data.results import Result, known_metric, read_results
from sspreg.report.data.standings import Standings, standings_of
from sspreg.report.pages.command import run_command
from sspreg.report.pages.page import Report
from sspreg.report.plots import comparisons, maps
from sspreg.report.plots.traces import save_audit_picture, save_traces
from sspreg.report.tables.summaries import (
    OPTIMISM,
    brief_table,
    paper_table,
    seeds_table,
    summary_table,
)
from sspreg.report.tables.table import escaped
from sspreg.report.text import answer, diagnosis
from sspreg.report.text.audits import as_json, audits
from sspreg.report.text.guarantees import of_learners
from sspreg.report.text.words import summary_in_words
from sspreg.support import provenance
from sspreg.support.errors import InputError, in_words
from sspreg.support.schema import check_arguments

_MOST_NAMED = 3  # learners, or problems, in a title


class Figures(NamedTuple):
    """The declared figures of a report."""

    specs: Mapping[str, FigureSpec]
    are_stored: bool = False  # by an earlier command, so they may no longer fit the jobs


def draw_report(folders: Sequence[Path], out: Path, figures: Figures, **given: Any) -> Report:
    """Draw the plots, and return them with the rest. A setting of None is the runs' own."""
    results, damaged = read_results(folders)
    if not results:
        return Report(None, damaged=damaged)
    settings = report_settings(results, given)
    results = labelled(renamed(results, settings.name))
    declared = _declared(figures, results, settings)
    whole = labelled(pooled(results, settings.pool)) if settings.pool else results
    standings = standings_of(whole, settings)
    report, table = _begin(results, standings), summary_table(standings)
    report.damaged, report.command = damaged, run_command(results, settings, declared.specs)
    report.notes[:0] = declared.notes
    report.texts["results.csv"] = seeds_table(results).csv()
    report.texts |= {"summary.md": table.markdown(), "summary.tex": table.latex()}
    if settings.figure:
        report = _with_figure(report, settings.figure, results)
        report.pictures += declared.pictures
        return report

    compared = comparisons.save_comparison(whole, settings, "comparison")
    if len(whole) == 1:
        report.spare += compared
        own_visits = maps.visits_in(out) if whole[0].folder.resolve() == out.resolve() else []
        compared = [comparisons.save_run(whole[0], settings, "regret"), *own_visits]
    elif settings.metric != "cost":
        of_costs = replace(settings, metric="cost")
        compared += comparisons.save_comparison(whole, of_costs, "episode_cost")
    if swept := swept_numbers(whole):
        from sspreg.report.figures.declared import save_own_figures  # which loads pandas

        scalings, slopes = save_own_figures(whole, swept, settings.metric)
        compared += scalings
        if slopes.rows:
            report.texts["slopes.csv"] = slopes.csv()
    report.pictures = declared.pictures + compared + report.pictures
    return _with_audits(report, results)


class _Drawn(NamedTuple):
    specs: dict[str, FigureSpec]  # those that fit the jobs
    pictures: list[Picture]
    notes: list[str]  # on the figures that have no picture


def _declared(figures: Figures, results: Sequence[Result], settings: ReportSettings) -> _Drawn:
    drawn = _Drawn({}, [], [])
    for name, stem in stems_of_figures(figures.specs).items():
        from sspreg.report.figures.declared import computed, save_declared  # which loads pandas

        try:
            (figure,) = computed({name: figures.specs[name]}, results, settings.epsilon)
        except InputError as error:
            if not figures.are_stored:
                raise
            drawn.notes.append(f"The figure '{name}' no longer fits, and has no files: {error}")
            continue
        drawn.specs[name] = figure.spec
        if figure.lines:
            drawn.pictures.append(save_declared(figure, stem))
        else:
            drawn.notes.append(
                f"The figure '{name}' has no files, as none of its lines has the "
                f"{figure.spec.min_points} points that min_points asks for."
            )
    return drawn


def draw_run(folder: Path, settings: ReportSettings, figures: Figures) -> Report:
    """Draw the regret of one run."""
    results, damaged = read_results([folder])
    if not results:
        return Report(None, damaged=damaged)
    settings = replace(settings, metric=known_metric(results, settings.metric))
    results = labelled(renamed(results, settings.name))
    report = _begin(results, standings_of(results, settings))
    declared = _declared(figures, results, settings)
    own = replace(settings, figure=None, pool=None, job_plots=True)  # the rest is of its sweep
    report.command = run_command(results, own, declared.specs)
    if results[0].seeds:
        report.pictures.insert(0, comparisons.save_run(results[0], settings, "regret"))
    report.pictures += declared.pictures
    report.notes[:0] = declared.notes
    return _with_audits(report, results)


def draw_visits(folder: Path, problem: SSP, settings: ReportSettings) -> list[Picture]:
    """Draw where the learner of one run went."""
    results = renamed(read_results([folder])[0], settings.name)
    return maps.save_visits(problem, results[0]) if results else []


def report_settings(results: Sequence[Result], given: dict[str, Any]) -> ReportSettings:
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


def _begin(results: Sequence[Result], standings: Standings) -> Report:
    """Return what every report has. The `standings` are of the `results` after any pooling."""
    whole, settings = [row.result for row in standings.rows], standings.settings
    versions = (result.summary.versions for result in results)
    notes, found = diagnosis.flags(results), diagnosis.decisions(results)
    return Report(
        table=brief_table(standings),
        answer=answer.of_unfinished(results) + answer.of_winners(standings),
        notes=notes + (diagnosis.largest_shares(found) if len(results) == 1 else []),
        words=summary_in_words(standings),
        title=_title(whole),
        pictures=save_traces(whole, "trace"),
        spare=comparisons.save_for_paper(whole, settings) if settings.paper else [],
        texts={
            "table.tex": paper_table(standings),
            "diagnosis.md": _diagnosis(results, notes, found),
        },
        played_by=sorted({provenance.describe(v.get("sspreg"), v.get("commit")) for v in versions}),
    )


def _title(results: Sequence[Result]) -> str:
    def named(names: list[str], kind: str) -> str:
        distinct = list(dict.fromkeys(names))
        return in_words(distinct) if len(distinct) <= _MOST_NAMED else f"{len(distinct)} {kind}"

    learners = [result.learner for result in results]
    problems = [result.summary.problem_name for result in results]
    return f"{named(learners, 'learners')} on {named(problems, 'problems')}"


def _with_figure(report: Report, name: str, results: Sequence[Result]) -> Report:
    """A named experiment's findings and its question take the place of the usual summary."""
    from sspreg.report.figures.figures import save_figure

    figure = save_figure(name, results)
    report.table, report.title = figure.findings, f"Experiment {name}"
    question = Catalogue().summary("experiment", name)
    report.answer = [*answer.of_unfinished(results), question, *figure.conclusions]
    report.words = [_sizes(results), *of_learners(results)]
    report.pictures, report.spare = [figure.picture], report.spare + report.pictures
    report.texts |= figure.texts
    return report


def _sizes(results: Sequence[Result]) -> str:
    def span(counts: list[int]) -> str:
        return " to ".join(dict.fromkeys(map(show, (min(counts), max(counts)))))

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
        report.pictures += save_audit_picture(results, "audit")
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
