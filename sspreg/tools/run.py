"""A sweep from start to end: check it, play what is missing, and report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.figures import check_figures, fields_of
from sspreg.experiment.config.job import check_names, check_pool
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.problems import build_any
from sspreg.experiment.store.folders import resumable
from sspreg.experiment.store.layout import Layout, lay_out
from sspreg.experiment.store.summary import Summary, check_storable
from sspreg.problem.model import SSP
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled, renamed
from sspreg.report.data.results import Result
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.outputs import Folder, check_writable, make_out
from sspreg.support.system.streams import say

if TYPE_CHECKING:
    from sspreg.experiment.runner.setup import Setup
    from sspreg.report.pages.page import Report


@dataclass(frozen=True)
class Outcome:
    folder: Path
    report: "Report | None"  # None if it could not be made
    failures: list[str]

    def audits_as_json(self) -> dict[str, Any]:
        from sspreg.report.text.audits import as_json

        return as_json(self.report.audits if self.report else []) | {"folder": str(self.folder)}


def execute(sweep: Sweep) -> Outcome:
    """Run `sweep`. Bad input is refused before anything is written."""
    check_writable(sweep.jobs[0].settings.out)
    check_pool(sweep.jobs[0].report.pool, [job.env for job in sweep.jobs])
    if sweep.multirun or not sweep.jobs[0].repeats:  # one job of a sweep has the others' names too
        check_names(sweep.jobs[0].report.name, [job.config for job in sweep.jobs])

    # Only now, with the configs known to be good, is it worth loading the compiled code.
    from sspreg.experiment.runner.precompiling import compiling_ahead

    with compiling_ahead(sweep):
        return _execute(sweep, build_any(sweep.jobs))


def _execute(sweep: Sweep, problems: list[SSP | Simulator]) -> Outcome:
    from sspreg.experiment.runner import runner
    from sspreg.experiment.runner.preparing import caveats, leaps, prepare, with_models
    from sspreg.experiment.runner.seed_tables import has_map

    for job in sweep.jobs:
        check_storable(job.config)
    setups = prepare(sweep.jobs, problems)
    solved = with_models(setups)
    notes = [f"Warning: {note}" for note in sweep.warnings()] + caveats(setups)
    notes += [note for problem in problems for note in problem.notes]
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
        try:
            report = _report(sweep, layout, maps)
        except RunError:
            raise
        except Exception as error:
            return Outcome(out, None, [*failures, f"A report failed: {explain(error)}"])
    return Outcome(out, report, failures + report.damaged)


def _frame(summaries: Mapping[Path, Summary], names: Any = None, own: Sequence[str] = ()) -> Frame:
    """Return the frame of jobs that have no seed yet."""
    jobs = [
        Result(summary, path, wanted=set(summary.wanted)) for path, summary in summaries.items()
    ]
    return Frame(labelled(renamed(jobs, names)), own=own)


def _check_figures(sweep: Sweep, setups: "Sequence[Setup]") -> None:
    from sspreg.experiment.runner.preparing import own_names, with_models
    from sspreg.report.figures.declared import computed

    learners = {setup.kind: setup for setup in with_models(setups)}.values()
    own = [name for setup in learners for name in own_names(setup)]
    summaries = {Path(str(place)): setup.blank_summary() for place, setup in enumerate(setups)}
    frame = _frame(summaries, sweep.jobs[0].report.name, own)
    for name, spec in sweep.figures.items():
        computed(name, spec, frame)


def _check_report(sweep: Sweep, layout: Layout, maps: dict[Path, SSP | None]) -> None:
    """Refuse any file that is in the way of the report."""
    from sspreg.report.data.names import of_report, pictures

    settings, figures = sweep.jobs[0].report, list(layout.declaration.figures)
    if sweep.multirun:
        summaries = {path: layout.held[path].summary for path in layout.others}
        frame = _frame(summaries | {job.path: job.summary for job in layout.jobs})
        Folder(layout.out).check(of_report(frame, settings, figures, is_of_a_sweep=True))
        settings, figures = replace(settings, paper=False), []
    for job in layout.jobs if settings.job_plots or not sweep.multirun else ():
        frame, visits = _frame({job.path: job.summary}), ["visits"] if maps[job.path] else []
        names = of_report(frame, replace(settings, pool=None), figures, is_of_a_sweep=False)
        Folder(job.path).check([*names, *pictures(visits)])


def _report(sweep: Sweep, layout: Layout, maps: dict[Path, SSP | None]) -> "Report":
    """`maps` has each job's problem, if that can be drawn."""
    from sspreg.report.pages.report import Brief
    from sspreg.tools.report import write_report, write_reports_of_jobs

    first, figures = sweep.jobs[0], check_figures(layout.declaration.figures)
    given, workers = vars(first.report), first.settings.jobs
    alone = given | {"figure": "none", "pool": "none", "name": None, "job_plots": "none"}
    if not sweep.multirun:
        brief = Brief([layout.out], alone, figures, not sweep.figures, False, maps[layout.out])
        return write_report(brief, layout.out, workers)
    if first.report.job_plots:
        alone["paper"] = "none"
        briefs = {path: Brief([path], alone, {}, False, False, maps[path]) for path in maps}
        write_reports_of_jobs(briefs, workers)
    return write_report(Brief(layout.shown, given, figures, not sweep.figures), layout.out, workers)
