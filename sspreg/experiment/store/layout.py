"""Which folder each job of a command gets, and what becomes of the runs that are stored there.

A command adds to the runs in its folder, and is refused if they are of another experiment. The
folder of a named experiment is instead a cache of the jobs that its file declares.
"""

import re
import shlex
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.experiment.store import store
from sspreg.experiment.store.declaration import (
    DECLARATION,
    Declaration,
    check_declaration,
    read_declaration,
    write_declaration,
)
from sspreg.experiment.store.folders import PAGE, STRESS, file_name
from sspreg.experiment.store.identity import differences, identity
from sspreg.experiment.store.job_folder import JobFolder, Request, give_way
from sspreg.experiment.store.store import SUMMARY, DamagedRunError
from sspreg.experiment.store.summary import Summary
from sspreg.support.errors import InputError
from sspreg.support.system.outputs import Folder

_MOST_NAMED = 3
_NAMED = re.compile("=|^default$")  # as the folder of a job is


class Held(NamedTuple):
    """A run that is stored already."""

    summary: Summary
    finished: set[int]


@dataclass
class Layout:
    """Working it out writes nothing, so a refusal leaves no trace."""

    out: Path
    declaration: Declaration
    jobs: list[JobFolder] = field(default_factory=list)  # one for each request
    held: dict[Path, Held] = field(default_factory=dict)
    others: list[Path] = field(default_factory=list)  # stored jobs that the report shows too
    leaving: dict[Path, str] = field(default_factory=dict)  # runs that give way, and why
    moving: dict[Path, Path] = field(default_factory=dict)  # where a job's seeds are, if elsewhere

    @property
    def shown(self) -> list[Path]:
        """The folders of the report's jobs, in the order in which `find_runs` gives them."""
        paths = [job.path for job in self.jobs] + self.others
        if self.declaration.jobs is None:
            return sorted(paths)
        places = {name: place for place, name in enumerate(self.declaration.jobs)}
        return sorted(paths, key=lambda path: places.get(path.name, -1))

    def begin(self) -> list[str]:
        """Start every job in its folder. Return notes on the stored seeds that no longer count."""
        if self.declaration != Declaration():
            write_declaration(self.out, self.declaration)
        outdated = [path for path in self.leaving if self.held[path].finished]
        aside = Folder(self.out).new_place_aside() if outdated else None
        carried = {to: store.read(source)[1] for to, source in self.moving.items()}
        for path in self.leaving:
            place = aside / path.relative_to(self.out) if aside and path in outdated else None
            give_way(Folder(path), self.held[path].summary, place)
        for job in self.jobs:
            job.begin()
            if job.path in carried:
                job.fold(more=[seed for seed in carried[job.path].values() if seed.entry.is_final])
        changed = [path for path in outdated if path not in self.moving.values()]
        notes = [f"{path} is out of date: {self.leaving[path]}." for path in changed[:_MOST_NAMED]]
        if changed:
            jobs = "1 job" if len(changed) == 1 else f"{len(changed):,} jobs"
            notes.append(f"The old seeds of {jobs} are now in {aside}.")
        if left_out := self._undeclared_seeds():
            seeds = "1 stored seed is" if left_out == 1 else f"{left_out:,} stored seeds are"
            notes.append(f"{seeds} not declared, and left out of the report.")
        return notes

    def _undeclared_seeds(self) -> int:
        shown = {path: self.held[path].summary for path in self.others}
        shown |= {self.moving.get(job.path, job.path): job.summary for job in self.jobs}
        return sum(
            path not in shown or not shown[path].counts(seed)
            for path, held in self.held.items()
            if path not in self.leaving
            for seed in held.finished
        )


def open_run(out: Path, request: Request) -> JobFolder:
    """Open `out` for a single job. Refuse it if it holds another experiment."""
    return _as_a_run(out, request, Declaration()).jobs[0]


def lay_out(
    out: Path, requests: Sequence[Request], multirun: bool, figures: dict[str, Any]
) -> Layout:
    """Open a folder for each job, or refuse them all. A sweep's jobs get subfolders of `out`."""
    before, experiment = read_declaration(out), requests[0].summary.experiment
    if Folder(out).lists(STRESS):
        raise InputError(f"out: {out} holds a stress test. Choose another out.")
    if experiment and before.experiment not in (experiment, None):
        raise InputError(
            f"out: {out} is the folder of experiment={before.experiment}. Choose another out. "
            f"If you have only renamed the experiment, remove {out / DECLARATION}."
        )
    if experiment and (before.experiment or _has_no_owner(out, multirun)):
        layout = _as_a_cache(out, requests, multirun, before)
    elif multirun:
        layout = _as_a_sweep(out, requests, before)
    else:
        layout = _as_a_run(out, requests[0], before)
    names = [job.path.name for job in layout.jobs if multirun]
    if experiment:
        layout.others = []
        layout.declaration = Declaration(experiment=experiment, jobs=names, figures=figures)
    else:
        jobs = before.jobs and list(dict.fromkeys(before.jobs + names))
        layout.declaration = replace(before, jobs=jobs, figures=figures or before.figures)
    check_declaration(out, layout.declaration)
    return layout


def _has_no_owner(out: Path, multirun: bool) -> bool:
    """Runs that have no list of their files cannot say who made them."""
    runs = [file.parent for file in (*out.glob(SUMMARY), *out.glob(f"*/{SUMMARY}"))]
    return all((run != out) == multirun and not Folder(run).has_list for run in runs)


def _as_a_cache(
    out: Path, requests: Sequence[Request], multirun: bool, before: Declaration
) -> Layout:
    layout = Layout(out, before)
    for file in (*sorted(out.glob(f"*/{SUMMARY}")), *out.glob(SUMMARY)):
        with suppress(DamagedRunError):  # which matters only if a job needs its folder
            layout.held[file.parent] = Held(*store.stored_seeds(file.parent))
    held, homes = layout.held, _homes(layout, requests)
    paths = _subfolders(layout, requests) if multirun else [out]
    for path, request in zip(paths, requests, strict=True):
        if path not in held and (path / SUMMARY).exists():
            _read(path)  # which says what is wrong with it
        finished = set[int]()
        for source in {path, homes.get(_home_key(request.summary), path)} & held.keys():
            if found := differences(held[source].summary, request.summary):
                layout.leaving[source] = "; ".join(found)
                continue
            finished |= held[source].finished
            if source != path:  # the experiment had one job and now has more, or the reverse
                layout.moving[path] = source
        layout.jobs.append(JobFolder(path, request, finished))
    # A job that has changed may have got a folder of another name.
    by_config = {_config_key(request.summary): request.summary for request in requests}
    for path in {out / name for name in before.jobs or ()} & held.keys() - set(paths):
        wanted = by_config.get(_config_key(held[path].summary))
        if wanted and (found := differences(held[path].summary, wanted)):
            layout.leaving[path] = "; ".join(found)
    if multirun and out in held:
        layout.leaving.setdefault(out, "the experiment is now a sweep")
    return layout


def _as_a_run(out: Path, request: Request, before: Declaration) -> Layout:
    held = {out: _read(out)} if (out / SUMMARY).exists() else {}
    if not held and Folder(out).lists(PAGE):
        raise InputError(f"out: {out} holds the {PAGE} of something else. Choose another out.")
    return Layout(out, before, [_added_to(out, out, held.get(out), request)], held)


def _as_a_sweep(out: Path, requests: Sequence[Request], before: Declaration) -> Layout:
    """The jobs of another experiment give way if they have no finished seed."""
    if (out / SUMMARY).exists():
        _read(out)
        raise InputError(f"out: {out} holds a single run, and this is a sweep. Choose another out.")
    held = {file.parent: _read(file.parent) for file in sorted(out.glob(f"*/{SUMMARY}"))}
    paths = _subfolders(layout := Layout(out, before, held=held), requests)
    for path, request in zip(paths, requests, strict=True):
        layout.jobs.append(_added_to(out, path, held.get(path), request))
    # A stored job that this sweep leaves out may differ from it only in keys that were swept.
    swept = frozenset(key for request in requests for key in request.summary.swept)
    for path in sorted(held.keys() - set(paths)):
        if before.jobs and path.name not in before.jobs:
            continue
        summary, finished = held[path]
        name = summary.config["algo"]["name"]
        alike = [own for own in requests if own.summary.config["algo"]["name"] == name]
        ignored = swept.union(summary.swept)
        found = min(
            (differences(summary, own.summary, ignored) for own in alike or requests), key=len
        )
        if finished:
            _refuse(out, path, found)
        if found:
            layout.leaving[path] = "; ".join(found)
        else:
            layout.others.append(path)
    return layout


def _read(path: Path) -> Held:
    Folder(path).check([SUMMARY], is_read=True)
    return Held(*store.stored_seeds(path))


def _homes(layout: Layout, requests: Sequence[Request]) -> dict[Hashable, Path]:
    """Return the folder of each stored job. One that the user has named is a copy of theirs."""
    usual = {*(layout.declaration.jobs or ()), *(file_name(request.name) for request in requests)}
    ours = (p for p in layout.held if p == layout.out or p.name in usual or _NAMED.search(p.name))
    last_is_best = sorted(ours, key=lambda path: (path == layout.out, path.name in usual))
    return {_home_key(layout.held[path].summary): path for path in last_is_best}


def _subfolders(layout: Layout, requests: Sequence[Request]) -> list[Path]:
    """Return a folder for each job of a sweep: its home, or else one named after it."""
    inner = replace(layout, held={p: run for p, run in layout.held.items() if p != layout.out})
    homes, keys = _homes(inner, requests), [_home_key(request.summary) for request in requests]
    taken = {str(homes[key]).casefold() for key in keys if key in homes}
    folders = []
    for request, key in zip(requests, keys, strict=True):
        folder = homes.get(key)
        if folder is None:
            folder = layout.out / file_name(request.name)
            if str(folder).casefold() in taken:
                folder = layout.out / file_name(request.name, salt=repr(key))
            taken.add(str(folder).casefold())
        folders.append(folder)
    return folders


def _home_key(summary: Summary) -> tuple[str, int, str | None]:
    """Jobs with the same key share a folder in a sweep, if they may be pooled at all."""
    return identity(summary, with_behaviour=False), summary.config["seed"], summary.config["label"]


def _config_key(summary: Summary) -> str:
    """Jobs with the same key differ at most in their code, or in what their files hold."""
    return repr(
        sorted(item for item in summary.config.items() if item[0] not in ("seeds", "report"))
    )


def _added_to(out: Path, path: Path, held: Held | None, request: Request) -> JobFolder:
    if held and held.finished:
        _refuse(out, path, differences(held.summary, request.summary))
    return JobFolder(path, request, held.finished if held else set())


def _refuse(out: Path, path: Path, found: list[str]) -> None:
    if not found:
        return
    advice = "Choose another out."
    if any(difference.startswith("episodes was") for difference in found):
        advice += (
            " A run cannot be made longer in place, as a learner may be told K. To play it again "
            f"with more episodes: sspreg run --from {shlex.quote(str(out))} episodes=K out=NEW"
        )
    raise InputError(
        f"out: {path} holds results of another experiment: {'; '.join(found)}. {advice}"
    )
