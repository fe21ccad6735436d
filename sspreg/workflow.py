"""A sweep from start to end: check it, play what is missing, and report."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.config.job import check_pool
from sspreg.config.sweep import Sweep
from sspreg.config.usercode import explain
from sspreg.errors import InputError
from sspreg.pool import Failure, run_tasks
from sspreg.runner.problems import build_problems
from sspreg.store.folders import check_writable, find_runs, make_out, resumable

if TYPE_CHECKING:
    from sspreg.report.report import Report
    from sspreg.report.tables import Table
    from sspreg.runner.runner import Claim


@dataclass(frozen=True)
class Outcome:
    folder: Path
    table: "Table | None"
    failures: list[str]
    notes: list[str]


def execute(sweep: Sweep, say: Callable[[str], None]) -> Outcome:
    """Run `sweep`. Notes go to `say`. Bad input is refused before anything is written."""
    out = sweep.jobs[0].settings.out
    check_writable(out or Path("outputs"))
    check_pool(sweep.jobs[0].report.pool, [job.env for job in sweep.jobs])
    problems = build_problems(sweep.jobs)

    # Only now, with the configs known to be good, is it worth loading the compiled code.
    from sspreg.runner import runner
    from sspreg.runner.checks import caveats
    from sspreg.runner.leaping import leaps
    from sspreg.runner.setup import prepare

    setups = prepare(sweep.jobs, problems)
    notes = [*sweep.warnings(), *(note for problem in problems for note in problem.notes)]
    notes = [f"Warning: {note}" for note in notes] + caveats(setups)
    notes += [f"{p.name} as an SSP: {p.conversion}." for p in problems if p.conversion]
    probed = {repr(setup.job.algo): setup for setup in setups if setup.job.settings.if_leaps}
    slow = {key: setup.job.algo["name"] for key, setup in probed.items() if not leaps(setup)}
    setups = [s for s in setups if not (s.job.settings.if_leaps and repr(s.job.algo) in slow)]
    notes += [f"{name} does not leap, so its longest runs are left out." for name in slow.values()]
    if not setups:
        raise InputError("if_leaps leaves no job to play.")
    for note in dict.fromkeys(notes):
        say(note)
    out = make_out(out)
    with resumable(out):
        claims = runner.claim_folders(setups, out, sweep.multirun)
        if stored := sum(len(claim.folder.stored) for claim in claims):
            left = sum(len(claim.folder.missing) for claim in claims)
            say(f"Resuming {out}: {stored:,} seeds are stored, and {left:,} are left to play.")
        if sweep.launcher is None:
            failures = runner.play(claims)
        else:
            from sspreg.runner.cluster import launch

            failures = launch(sweep, claims, out)
        report = _report(sweep, claims, out)
    return Outcome(out, report.table, failures + report.damaged, report.notes)


def _report(sweep: Sweep, claims: "list[Claim]", out: Path) -> "Report":
    """Draw the plots side by side. The first task gives the table."""
    from sspreg.report.report import Report, write_report, write_run, write_visits

    job = sweep.jobs[0]
    drawings: list[Callable[[], Any]] = []
    if sweep.multirun:
        drawings.append(partial(write_report, find_runs([out]), out, **vars(job.report)))
    if job.report.job_plots or not sweep.multirun:
        settings = replace(job.report, paper=job.report.paper and not sweep.multirun)
        for claim in claims:
            drawings.append(partial(write_run, claim.folder.path, settings))
            if claim.setup.problem.layout:
                drawings.append(partial(write_visits, claim.folder.path, claim.setup.problem))
    tasks = [partial(_draw, drawing) for drawing in drawings]
    with closing(run_tasks(tasks, job.settings.jobs)) as finished:
        reports = dict(finished)
    faults = [f"A report failed: {r.message}" for r in reports.values() if isinstance(r, Failure)]
    if isinstance(reports[0], Failure):
        return Report(None, faults)
    return replace(reports[0], damaged=faults + reports[0].damaged)


def _draw(drawing: Callable[[], Any], _: Callable[[float], None]) -> Any:
    try:
        return drawing()
    except Exception as error:
        return Failure(explain(error))
