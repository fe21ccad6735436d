"""Writing reports: those of a command that has just played, and that of `sspreg report`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from sspreg.experiment.config.figures import check_figures, fields_of, read_figures
from sspreg.experiment.runner.stored_jobs import stored_problem
from sspreg.experiment.store.declaration import (
    Declaration,
    check_declaration,
    read_declaration,
    write_declaration,
)
from sspreg.experiment.store.folders import find_runs, report_folder
from sspreg.experiment.store.job_folder import REPORT
from sspreg.experiment.store.tables import VISITS
from sspreg.report.pages.page import Report, files_of
from sspreg.report.pages.report import Brief, report_on
from sspreg.support.system.outputs import Folder, check_writable, make_out
from sspreg.support.system.pool import results_of


def write_report(brief: Brief, out: Path, workers: int | None) -> Report:
    """Write a report in the place of the folder's last one."""
    if files := files_of(report := report_on(brief), workers):
        Folder(out).replace(REPORT, files)
    return report


def write_reports_of_jobs(briefs: Mapping[Path, Brief], workers: int | None) -> None:
    results_of([partial(_of_job, brief, folder) for folder, brief in briefs.items()], workers)


def _of_job(brief: Brief, folder: Path) -> None:
    write_report(brief, folder, workers=1)


def report_again(
    folders: Sequence[Path], out: Path | None, figures: Path | None, given: dict[str, Any]
) -> tuple[Report, Path]:
    """Report on stored runs. The `figures` of a file take the place of the folder's own."""
    runs, (source, *others) = find_runs(folders), folders
    declared = Declaration() if others else read_declaration(source)
    if figures:
        declared = replace(declared, figures=fields_of(read_figures(figures)))
    check_writable(out := report_folder(out, folders, runs))
    has_map = len(runs) == 1 and (runs[0] / VISITS).exists()
    problem = stored_problem(runs[0]) if has_map else None
    report = report_on(
        Brief(runs, given, check_figures(declared.figures), not figures, True, problem)
    )
    files, folder = files_of(report, None), Folder(out := out or make_out(None))
    if files:
        folder.check(files)
        if declared.figures and not others and out.resolve() == source.resolve():
            check_declaration(out, declared)
            write_declaration(out, declared)
        folder.replace(REPORT, files)
    return report, out
