"""A sweep from start to end: check it, play what is missing, and report."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.experiment.config.figures import FigureSpec, check_figures, fields_of
from sspreg.experiment.config.job import ReportSettings, check_names, check_pool
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.problems import build_any
from sspreg.experiment.store.folders import resumable
from sspreg.support.errors import InputError
from sspreg.support.system.outputs import Folder, check_writable, make_out
from sspreg.support.system.pool import Failure, run_tasks
from sspreg.support.system.standby import Caller, call_here
from sspreg.support.system.streams import say

if TYPE_CHECKING:
    from sspreg.envs.simulator import Simulator
    from sspreg.experiment.runner.setup import Setup
    from sspreg.experiment.store.layout import Layout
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


def execute(sweep: Sweep, draw: Caller[Any] = call_here) -> Outcome:
    """Run `sweep`. Bad input is refused before anything is written.

    `draw` makes the call that writes the report.
    """
    check_writable(sweep.jobs[0].settings.out)
    check_pool(sweep.jobs[0].report.pool, [job.env for job in sweep.jobs])
    if sweep.multirun or not sweep.jobs[0].repeats:  # one job of a sweep has the others' names too
        check_names(sweep.jobs[0].report.name, [job.config for job in sweep.jobs])

    # Only now, with the configs known to be good, is it worth loading the compiled code.
    from sspreg.experiment.runner.precompiling import compiling_ahead

    with compiling_ahead(sweep):
        return _execute(sweep, build_any(sweep.jobs), draw)


def _execute(sweep: Sweep, problems: "list[SSP | Simulator]", draw: Caller[Any]) -> Outcome:
    from sspreg.experiment.runner import runner
    from sspreg.experiment.runner.preparing import caveats, leaps, prepare, with_models
    from sspreg.experiment.runner.seed_tables import has_map
    from sspreg.experiment.store.layout import lay_out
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
    requests = [setup.request() for setup in setups]
    layout = lay_out(out, requests, sweep.multirun, fields_of(sweep.figures))
    drawn = {setup.job: setup.problem for setup in solved if has_map(setup.problem)}
    maps = {job.path: drawn.get(setup.job) for job, setup in zip(layout.jobs, setups, strict=True)}
    _check_report(sweep, layout, maps)
    with resumable(out):
        for note in layout.begin():
            say(note)
        claims = runner.claims_of(setups, layout.jobs)
        if stored := sum(len(job.stored) for job in layout.jobs):
            left = sum(len(job.missing) for job in layout.jobs)
            say(f"Resuming {out}: {stored:,} seeds are stored, and {left:,} are left to play.")
        if sweep.launcher is None:
            failures = runner.play(claims)
        else:
            from sspreg.experiment.cluster.launching import launch

            failures = launch(sweep, claims, out)
        first, figures = sweep.jobs[0], check_figures(layout.declaration.figures)
        shown = layout.shown if sweep.multirun else None
        shape = first.report, first.settings.jobs, shown, (figures, not sweep.figures)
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


def _check_report(sweep: Sweep, layout: "Layout", maps: "dict[Path, SSP | None]") -> None:
    """Refuse any file that is in the way of the report."""
    from sspreg.report.data import names
    from sspreg.report.data.labels import labelled
    from sspreg.report.data.pooling import pooled
    from sspreg.report.data.results import Result

    settings, figures = sweep.jobs[0].report, list(layout.declaration.figures)
    summaries = {job.path: job.summary for job in layout.jobs}
    summaries |= {path: layout.held[path].summary for path in layout.others}
    results = [Result(own, path, wanted=set(own.wanted)) for path, own in summaries.items()]
    if settings.job_plots or not sweep.multirun:
        own = replace(settings, paper=settings.paper and not sweep.multirun)
        for result in results[: len(layout.jobs)]:
            files = names.of_run(labelled([result])[0], own, [] if sweep.multirun else figures)
            files += names.pictures(["visits"] if maps[result.folder] else [])
            Folder(result.folder).check(files)
    if sweep.multirun:
        whole = labelled(pooled(results, settings.pool))
        Folder(layout.out).check(names.of_sweep(whole, settings, figures))


def _report(
    settings: ReportSettings,
    workers: int | None,
    shown: list[Path] | None,
    declared: tuple[dict[str, FigureSpec], bool],
    runs: "dict[Path, SSP | None]",
    out: Path,
) -> Outcome:
    """Draw the plots side by side. `runs` has each job's folder, and its map if it has one.

    The report of a sweep is on the folders that are `shown`.
    """
    from sspreg.report.pages.page import Report, write_page
    from sspreg.report.pages.report import Figures, draw_report, draw_run, draw_visits

    figures = Figures(*declared)
    drawings: list[tuple[Path, Callable[[], Any]]] = []  # the first gives the table
    if shown:
        drawings.append((out, partial(draw_report, shown, out, figures, **vars(settings))))
    if settings.job_plots or not shown:
        if shown:
            settings, figures = replace(settings, paper=False), Figures({})
        for folder, problem in runs.items():
            drawings.append((folder, partial(draw_run, folder, settings, figures)))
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
