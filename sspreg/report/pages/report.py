"""The report on a set of stored runs, and on a single one."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from sspreg.experiment.config.job import ReportSettings, check_names
from sspreg.problem.model import SSP
from sspreg.report.data.labels import labelled, renamed
from sspreg.report.data.pooling import pooled
from sspreg.report.data.results import Result, known_metric, read_results
from sspreg.report.data.verdicts import OPTIMISM
from sspreg.report.pages.page import Report
from sspreg.report.plots import comparisons, maps
from sspreg.report.plots.scaling import save_scalings
from sspreg.report.plots.traces import save_audit_picture, save_traces
from sspreg.report.tables.summaries import brief, paper_table, save_tables, summary_table
from sspreg.report.tables.table import Table, escaped
from sspreg.report.text import diagnosis
from sspreg.report.text.audits import Audit, as_json, audits
from sspreg.report.text.words import summary_in_words
from sspreg.support import provenance
from sspreg.support.errors import in_words
from sspreg.support.schema import check_arguments
from sspreg.support.system.files import write_file

_MOST_NAMED = 3  # learners, or problems, in a title


def write_report(folders: Sequence[Path], out: Path, **given: Any) -> Report:
    """Write the tables and the plots. For a setting that is None, the runs' own is used."""
    results, damaged = read_results(folders)
    if not results:
        return Report(None, damaged)
    settings = report_settings(results, given)
    results = labelled(renamed(results, settings.name))
    whole = labelled(pooled(results, settings.pool)) if settings.pool else results
    table = summary_table(whole, settings)
    save_tables(results, table, out)
    report = replace(_begin(results, whole, settings, table, out), damaged=damaged)
    if settings.figure:
        from sspreg.report.figures.figures import figure_report

        return figure_report(settings.figure, results, report, out)
    comparisons.save_comparison(whole, settings, out / "comparison")
    pictures = ["comparison", "comparison-*"]
    if len(whole) == 1:
        comparisons.save_run(whole[0], settings, out / "regret")
        pictures = ["regret", "visits"]
    elif settings.metric != "cost":
        comparisons.save_comparison(whole, replace(settings, metric="cost"), out / "episode_cost")
        pictures += ["episode_cost", "episode_cost-*"]
    if (slopes := save_scalings(whole, settings.metric, out)).rows:
        write_file(out / "slopes.csv", slopes.csv())
        pictures.append("scaling-*")
    return _with_audits(replace(report, pictures=pictures + report.pictures), results, out)


def write_run(folder: Path, settings: ReportSettings) -> Report:
    """Draw the regret of one run, in its folder."""
    results, damaged = read_results([folder])
    if not results:
        return Report(None, damaged)
    settings = replace(settings, metric=known_metric(results, settings.metric))
    results = labelled(renamed(results, settings.name))
    report = _begin(results, results, settings, summary_table(results, settings), folder)
    if results[0].seeds:
        comparisons.save_run(results[0], settings, folder / "regret")
    pictures = ["regret", "visits", *report.pictures]
    return _with_audits(replace(report, pictures=pictures), results, folder)


def write_visits(folder: Path, problem: SSP, settings: ReportSettings) -> None:
    """Draw where the learner of one run went, in its folder."""
    for result in renamed(read_results([folder])[0], settings.name):
        maps.save_visits(problem, result, folder / "visits")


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


def _begin(
    results: Sequence[Result],
    whole: Sequence[Result],
    settings: ReportSettings,
    table: Table,
    out: Path,
) -> Report:
    """Write the files that every report has. `whole` has the `results` after any pooling."""
    write_file(out / "table.tex", paper_table(whole, settings.metric))
    save_traces(whole, out / "trace")
    if settings.paper:
        comparisons.save_for_paper(whole, settings, out / "paper")
    versions = (result.summary.versions for result in results)
    return Report(
        table=brief(table),
        notes=_diagnose(results, out),
        words=summary_in_words(whole, settings, table),
        title=_title(whole),
        pictures=["trace", "trace-*"] if any(result.traces for result in whole) else [],
        played_by=sorted({provenance.describe(v.get("sspreg"), v.get("commit")) for v in versions}),
    )


def _title(results: Sequence[Result]) -> str:
    def named(names: list[str], kind: str) -> str:
        distinct = list(dict.fromkeys(names))
        return in_words(distinct) if len(distinct) <= _MOST_NAMED else f"{len(distinct)} {kind}"

    learners = [result.learner for result in results]
    problems = [result.summary.problem_name for result in results]
    return f"{named(learners, 'learners')} on {named(problems, 'problems')}"


def _with_audits(report: Report, results: Sequence[Result], out: Path) -> Report:
    found: list[Audit] = audits(results)
    if not found:
        return report
    write_file(out / "audit.json", json.dumps(as_json(found), indent=1, ensure_ascii=False))
    save_audit_picture(results, out / "audit")
    table = report.table and report.table.without([OPTIMISM])  # the audit's check is the stricter
    pictures = [*report.pictures, "audit", "audit-*"]
    return replace(report, table=table, audits=found, pictures=pictures)


def _diagnose(results: Sequence[Result], out: Path) -> list[str]:
    """Write diagnosis.md, and return what a terminal should show of it."""
    notes, decisions = diagnosis.flags(results), diagnosis.decisions(results)
    listed = "".join(f"- {escaped(note)}\n" for note in notes)
    table = decisions.markdown() if decisions.rows else "No action is known to add regret.\n"
    write_file(out / "diagnosis.md", f"{listed}\n{table}".lstrip())
    return notes + (diagnosis.largest_shares(decisions) if len(results) == 1 else [])


def _agreed(results: Sequence[Result], key: str) -> Any:
    first, *others = (result.config.get(key) for result in results)
    return first if all(other == first for other in others) else None
