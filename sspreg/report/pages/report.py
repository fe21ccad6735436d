"""The report on a set of stored runs, and on a single one."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings, check_names
from sspreg.experiment.config.overrides import show
from sspreg.problem.model import SSP
from sspreg.report.data.labels import differing, grouped, labelled, of_problem, renamed
from sspreg.report.data.pictures import Picture
from sspreg.report.data.pooling import pooled
from sspreg.report.data.results import Result, known_metric, read_results
from sspreg.report.data.standings import Standings, standings_of
from sspreg.report.pages.page import Report
from sspreg.report.pages.repeating import run_command
from sspreg.report.plots import comparisons, maps
from sspreg.report.plots.traces import save_audit_picture, save_traces
from sspreg.report.tables.summaries import (
    AT_THE_START,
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
from sspreg.support.errors import in_words
from sspreg.support.schema import check_arguments

_MOST_NAMED = 3  # learners, or problems, in a title
_NOT_QUANTITIES = "env.seed", "checkpoints", "max_steps"


def draw_report(
    folders: Sequence[Path],
    out: Path,
    figures: Mapping[str, FigureSpec] | None = None,
    **given: Any,
) -> Report:
    """Draw the plots, and return them with the rest. A setting of None is the runs' own."""
    results, damaged = read_results(folders)
    if not results:
        return Report(None, damaged)
    settings = report_settings(results, given)
    results = labelled(renamed(results, settings.name))
    declared = _declared(figures, results, settings, out) if figures else []
    whole = labelled(pooled(results, settings.pool)) if settings.pool else results
    standings = standings_of(whole, settings)
    report, table = _begin(results, standings, out), summary_table(standings)
    report.damaged, report.command = damaged, run_command(results, settings, figures)
    report.texts["results.csv"] = seeds_table(results).csv()
    report.texts |= {"summary.md": table.markdown(), "summary.tex": table.latex()}
    if settings.figure:
        report = _with_figure(report, settings.figure, results, out)
        report.pictures += declared
        return report

    compared = comparisons.save_comparison(whole, settings, out / "comparison")
    if len(whole) == 1:
        report.spare += compared
        own_visits = maps.visits_in(out) if whole[0].folder.samefile(out) else []
        compared = [comparisons.save_run(whole[0], settings, out / "regret"), *own_visits]
    elif settings.metric != "cost":
        of_costs = replace(settings, metric="cost")
        compared += comparisons.save_comparison(whole, of_costs, out / "episode_cost")
    if swept := _swept_numbers(whole):
        from sspreg.report.figures.declared import save_own_figures  # which loads pandas

        scalings, slopes = save_own_figures(whole, swept, settings.metric, out)
        compared += scalings
        if slopes.rows:
            report.texts["slopes.csv"] = slopes.csv()
    report.pictures = declared + compared + report.pictures
    return _with_audits(report, results, out)


def _declared(
    figures: Mapping[str, FigureSpec],
    results: Sequence[Result],
    settings: ReportSettings,
    out: Path,
) -> list[Picture]:
    from sspreg.report.figures.declared import computed, save_declared

    return save_declared(computed(figures, results, settings.epsilon), out)


def _swept_numbers(results: Sequence[Result]) -> list[str]:
    """Return the keys that have several numbers for one learner or one kind of problem."""

    def is_swept(key: str) -> bool:
        families = grouped(
            results, lambda r: r.config["env.name" if of_problem(key) else "algo.name"]
        )
        values = (
            {r.config[key] for r in own if type(r.config.get(key)) in (int, float)}
            for own in families.values()
        )
        return any(len(own) > 1 for own in values)

    return [key for key in differing(results) if key not in _NOT_QUANTITIES and is_swept(key)]


def draw_run(folder: Path, settings: ReportSettings) -> Report:
    """Draw the regret of one run, in its folder."""
    results, damaged = read_results([folder])
    if not results:
        return Report(None, damaged)
    settings = replace(settings, metric=known_metric(results, settings.metric))
    results = labelled(renamed(results, settings.name))
    report = _begin(results, standings_of(results, settings), folder)
    own = replace(settings, figure=None, pool=None, job_plots=True)  # the rest is of its sweep
    report.command = run_command(results, own)
    if results[0].seeds:
        report.pictures.insert(0, comparisons.save_run(results[0], settings, folder / "regret"))
    return _with_audits(report, results, folder)


def draw_visits(folder: Path, problem: SSP, settings: ReportSettings) -> list[Picture]:
    """Draw where the learner of one run went, in its folder."""
    results = renamed(read_results([folder])[0], settings.name)
    return maps.save_visits(problem, results[0], folder) if results else []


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


def _begin(results: Sequence[Result], standings: Standings, out: Path) -> Report:
    """Return what every report has. The `standings` are of the `results` after any pooling."""
    whole, settings = [row.result for row in standings.rows], standings.settings
    if settings.paper:
        comparisons.save_for_paper(whole, settings, out / "paper")
    versions = (result.summary.versions for result in results)
    notes, found = diagnosis.flags(results), diagnosis.decisions(results)
    return Report(
        table=brief_table(standings),
        answer=answer.of_unfinished(results) + answer.of_winners(standings),
        notes=notes + (diagnosis.largest_shares(found) if len(results) == 1 else []),
        words=summary_in_words(standings),
        title=_title(whole),
        pictures=save_traces(whole, out / "trace"),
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


def _with_figure(report: Report, name: str, results: Sequence[Result], out: Path) -> Report:
    """A named experiment's findings and its question take the place of the usual summary."""
    from sspreg.report.figures.figures import save_figure

    figure = save_figure(name, results, out)
    report.table, report.title = figure.findings, f"Experiment {name}"
    question = Catalogue().summary("experiment", name)
    report.answer = [*answer.of_unfinished(results), question, *figure.conclusions]
    report.words = [_sizes(results), *of_learners(results)]
    report.pictures, report.spare = [figure.picture], report.pictures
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


def _with_audits(report: Report, results: Sequence[Result], out: Path) -> Report:
    if found := audits(results):
        report.audits = found
        place = len(answer.of_unfinished(results))
        report.answer[place:place] = answer.of_audits(found)
        report.texts["audit.json"] = json.dumps(as_json(found), indent=1, ensure_ascii=False)
        report.pictures += save_audit_picture(results, out / "audit")
        report.table = report.table and report.table.without(
            [AT_THE_START]
        )  # the audit is stricter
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
