"""A sweep from start to end: check it, play what is missing, and report."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.job import ReportSettings, check_names, check_pool
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.problems import build_any
from sspreg.experiment.store.folders import check_writable, find_runs, make_out, resumable
from sspreg.support.errors import InputError
from sspreg.support.system.pool import Failure, run_tasks
from sspreg.support.system.standby import Caller, call_here

if TYPE_CHECKING:
    from sspreg.envs.simulator import Simulator
    from sspreg.experiment.runner.setup import Setup
    from sspreg.problem.model import SSP
    from sspreg.report.pages.page import Report


@dataclass(frozen=True)
class Outcome:
    folder: Path
    report: "Report | None"  # None if it could not be made
    failures: list[str]

    def audits_as_json(self) -> dict[str, Any]:
        from sspreg.report.text.audits import as_json

        return as_json(self.report.audits if self.report else []) | {"folder": str(self.folder)}


def execute(sweep: Sweep, say: Callable[[str], None], draw: Caller[Any] = call_here) -> Outcome:
    """Run `sweep`. Bad input is refused before anything is written.

    Notes go to `say`, and `draw` makes the call that writes the report.
    """
    check_writable(sweep.jobs[0].settings.out)
    check_pool(sweep.jobs[0].report.pool, [job.env for job in sweep.jobs])
    if sweep.multirun or not sweep.jobs[0].repeats:  # one job of a sweep has the others' names too
        check_names(sweep.jobs[0].report.name, [job.config for job in sweep.jobs])

    # Only now, with the configs known to be good, is it worth loading the compiled code.
    from sspreg.experiment.runner.precompiling import compiling_ahead

    with compiling_ahead(sweep):
        return _execute(sweep, build_any(sweep.jobs), say, draw)


def _execute(
    sweep: Sweep, problems: "list[SSP | Simulator]", say: Callable[[str], None], draw: Caller[Any]
) -> Outcome:
    from sspreg.experiment.runner import runner
    from sspreg.experiment.runner.preparing import caveats, leaps, prepare, with_models
    from sspreg.experiment.runner.seed_tables import has_map
    from sspreg.experiment.store.summary import check_storable

    for job in sweep.jobs:
        check_storable(job.config)
    setups = prepare(sweep.jobs, problems)
    solved = with_models(setups)
    notes = [*sweep.warnings(), *(note for problem in problems for note in problem.notes)]
    notes = [f"Warning: {note}" for note in notes] + caveats(setups)
    notes += [f"How {p.name} was read: {' '.join(p.reading)}" for p in problems if p.reading]
    notes += [f"{p.name} as an SSP: {p.conversion}." for p in problems if p.conversion]
    probed = {repr(setup.job.algo): setup for setup in solved if setup.job.settings.if_leaps}
    slow = {key: setup.job.algo["name"] for key, setup in probed.items() if not leaps(setup)}
    setups = [s for s in setups if not (s.job.settings.if_leaps and repr(s.job.algo) in slow)]
    notes += [f"{name} does not leap, so its longest runs are left out." for name in slow.values()]
    if not setups:
        raise InputError("if_leaps leaves no job to play.")
    if sweep.figures:
        _check_figures(sweep, setups)
    for note in dict.fromkeys(notes):
        say(note)
    out = make_out(sweep.jobs[0].settings.out)
    with resumable(out):
        claims = runner.claim_folders(setups, out, sweep.multirun)
        if stored := sum(len(claim.folder.stored) for claim in claims):
            left = sum(len(claim.folder.missing) for claim in claims)
            say(f"Resuming {out}: {stored:,} seeds are stored, and {left:,} are left to play.")
        for folder in (claim.folder for claim in claims if claim.folder.is_unchecked):
            say(
                f"Warning: {folder.path} is from version 0.3, which kept no record of how its "
                "simulator behaved. If a wrapper or an argument has changed since, its old and "
                "new seeds are of different problems."
            )
        if sweep.launcher is None:
            failures = runner.play(claims)
        else:
            from sspreg.experiment.cluster.launching import launch

            failures = launch(sweep, claims, out)
        drawn = {setup.job: setup.problem for setup in solved if has_map(setup.problem)}
        maps = {claim.folder.path: drawn.get(claim.setup.job) for claim in claims}
        job = sweep.jobs[0]
        shape = job.report, job.settings.jobs, sweep.multirun, sweep.figures
        outcome = draw(partial(_report, *shape, maps, out))
    return replace(outcome, failures=failures + outcome.failures)


def _check_figures(sweep: Sweep, setups: "Sequence[Setup]") -> None:
    """Work the figures out for jobs that have no seed yet."""
    from sspreg.experiment.runner.preparing import own_names, with_models
    from sspreg.report.data.labels import labelled, renamed
    from sspreg.report.data.results import Result
    from sspreg.report.figures.declared import computed

    jobs = [Result(setup.blank_summary(), Path(), wanted=set(setup.job.seeds)) for setup in setups]
    learners = {setup.kind: setup for setup in with_models(setups)}.values()
    own = [name for setup in learners for name in own_names(setup)]
    computed(sweep.figures, labelled(renamed(jobs, sweep.jobs[0].report.name)), own_numbers=own)


def _report(
    settings: ReportSettings,
    workers: int | None,
    multirun: bool,
    figures: dict[str, FigureSpec],
    runs: "dict[Path, SSP | None]",
    out: Path,
) -> Outcome:
    """Draw the plots side by side. `runs` has each job's folder, and its map if it has one."""
    from sspreg.report.pages.page import Report, write_page
    from sspreg.report.pages.report import draw_report, draw_run, draw_visits

    drawings: list[tuple[Path, Callable[[], Any]]] = []  # the first gives the table
    if multirun:
        drawings.append(
            (out, partial(draw_report, find_runs([out]), out, figures, **vars(settings)))
        )
    if settings.job_plots or not multirun:
        settings = replace(settings, paper=settings.paper and not multirun)
        for folder, problem in runs.items():
            drawings.append((folder, partial(draw_run, folder, settings)))
            if problem:
                drawings.append((folder, partial(draw_visits, folder, problem, settings)))
    tasks = [partial(_draw, drawing) for _, drawing in drawings]
    with closing(run_tasks(tasks, workers)) as finished:
        reports = dict(finished)
    for index, (folder, _) in enumerate(drawings):
        if isinstance(reports[index], Report):
            if isinstance(visits := reports.get(index + 1), list):  # after the regret
                reports[index].pictures[1:1] = visits
            write_page(reports[index], folder)
    faults = [f"A report failed: {r.message}" for r in reports.values() if isinstance(r, Failure)]
    if isinstance(reports[0], Failure):
        return Outcome(out, None, faults)
    return Outcome(out, reports[0], faults + reports[0].damaged)


def _draw(drawing: Callable[[], Any], _: Callable[[float], None]) -> Any:
    try:
        return drawing()
    except Exception as error:
        return Failure(explain(error))
