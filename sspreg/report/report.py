"""The report on a set of stored runs, and the plots of a single one."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sspreg.config.job import ReportSettings
from sspreg.problem.model import SSP
from sspreg.report import curves, diagnosis, maps
from sspreg.report.audit_picture import save_audit_picture
from sspreg.report.audits import Audit, as_json, audits
from sspreg.report.guarantees import of_tuned_constants
from sspreg.report.labels import labelled
from sspreg.report.pooling import pooled
from sspreg.report.results import Result, known_metric, read_results
from sspreg.report.scaling import save_scalings
from sspreg.report.style import METRICS
from sspreg.report.tables import Table, escaped, save_tables, summary_table
from sspreg.report.traces import save_traces
from sspreg.schema import check_arguments
from sspreg.system.files import write_file


@dataclass(frozen=True)
class Report:
    table: Table | None = None
    damaged: list[str] = field(default_factory=list)  # a message for each run that was skipped
    notes: list[str] = field(default_factory=list)  # on what went wrong, or cost most
    audits: list[Audit] = field(default_factory=list)
    words: list[str] = field(default_factory=list)  # on what was played, and what it shows


def write_report(folders: Sequence[Path], out: Path, **given: Any) -> Report:
    """Write the tables and the plots. For a setting that is None, the runs' own is used."""
    results, damaged = read_results(folders)
    if not results:
        return Report(None, damaged)
    results = labelled(results)
    settings = report_settings(results, given)
    whole = labelled(pooled(results, settings.pool)) if settings.pool else results
    table = summary_table(whole, settings.metric, METRICS[settings.metric], settings.epsilon)
    save_tables(results, table, out)
    save_traces(whole, out / "trace")
    notes = _diagnose(results, out)
    if settings.paper:
        curves.save_for_paper(whole, settings, out / "paper")
    if settings.figure:
        from sspreg.report.claims.figures import save_figure

        return Report(save_figure(settings.figure, results, out), damaged, notes)
    found = _save_audits(results, out)
    curves.save_comparison(whole, settings, out / "comparison")
    if settings.metric != "cost":
        curves.save_comparison(whole, replace(settings, metric="cost"), out / "episode_cost")
    if (slopes := save_scalings(whole, settings.metric, out)).rows:
        write_file(out / "slopes.csv", slopes.csv())
    return Report(table, damaged, notes, found, of_tuned_constants(results))


def report_settings(results: Sequence[Result], given: dict[str, Any]) -> ReportSettings:
    """For a setting that is None or false, the runs' own is used. "none" turns theirs off."""
    chosen = {}
    for key in vars(ReportSettings()):
        value = given.get(key)
        value = _agreed(results, f"report.{key}") if value is None or value is False else value
        if value not in (None, "none"):
            chosen[key] = value
    settings = ReportSettings(**check_arguments(ReportSettings, chosen, "report."))
    return replace(settings, metric=known_metric(results, settings.metric))


def write_run(folder: Path, settings: ReportSettings) -> Report:
    """Draw the regret of one run, in its folder."""
    results, damaged = read_results([folder])
    settings = replace(settings, metric=known_metric(results, settings.metric))
    table = summary_table(
        labelled(results), settings.metric, METRICS[settings.metric], settings.epsilon
    )
    notes = _diagnose(results, folder)
    save_traces(results, folder / "trace")
    found = _save_audits(results, folder)
    if settings.paper:
        curves.save_for_paper(results, settings, folder / "paper")
    for result in results:
        if result.seeds:
            curves.save_run(result, settings, folder / "regret")
    return Report(table, damaged, notes, found, of_tuned_constants(results))


def write_visits(folder: Path, problem: SSP) -> None:
    """Draw where the learner of one run went, in its folder."""
    for result in read_results([folder])[0]:
        maps.save_visits(problem, result, folder / "visits")


def _save_audits(results: Sequence[Result], out: Path) -> list[Audit]:
    if found := audits(results):
        write_file(out / "audit.json", json.dumps(as_json(found), indent=1, ensure_ascii=False))
        save_audit_picture(results, out / "audit")
    return found


def _diagnose(results: Sequence[Result], out: Path) -> list[str]:
    """Write diagnosis.md, and return what a terminal should show of it."""
    notes, decisions = diagnosis.flags(results), diagnosis.decisions(results)
    listed = "".join(f"- {escaped(note)}\n" for note in notes)
    write_file(out / "diagnosis.md", f"{listed}\n{decisions.markdown()}".lstrip())
    if len(results) == 1 and decisions.rows:
        costly = (
            f"'{action}' in '{state}' ({share})"
            for _, _, state, action, _, _, share in decisions.rows
        )
        notes.append(f"Most regret came from {', '.join(costly)}.")
    return notes


def _agreed(results: Sequence[Result], key: str) -> Any:
    values = {result.config.get(key) for result in results}
    return values.pop() if len(values) == 1 else None
