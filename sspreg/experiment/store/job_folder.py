"""The one way from a job to its folder: open it, learn which seeds are missing, and add them.

Opening compares the job with what is stored before it writes, so a refusal leaves no trace.
"""

import shlex
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from sspreg.experiment.store import store
from sspreg.experiment.store.folders import PAGE, STRESS, replace_report, subfolders
from sspreg.experiment.store.identity import differences, identity
from sspreg.experiment.store.problem_file import PROBLEM
from sspreg.experiment.store.store import LOG, SUMMARY, SeedResult
from sspreg.experiment.store.summary import Summary
from sspreg.experiment.store.tables import KINDS
from sspreg.support.errors import InputError, RunError


class Request(NamedTuple):
    """What a job wants stored."""

    name: str  # of its folder in a sweep
    summary: Summary  # with no seeds yet
    seeds: Sequence[int]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out. Where the file system has no locks, there must be no others."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock")
        with lock.acquire(poll_interval=0.01) if _has_locks(folder) else nullcontext():
            yield
    except OSError as error:
        raise RunError(f"Cannot write to {folder}: {error.strerror or error}.") from None


@dataclass(frozen=True)
class JobFolder:
    path: Path
    summary: Summary
    stored: list[int]  # those of the job's seeds that the folder had when it was opened
    missing: list[int]  # the others
    is_unchecked: bool = False  # whether its seeds are of a simulator whose behaviour has no record

    def begin(self) -> None:
        """Start the job here, or take it up again. A run with no finished seed gives way."""
        with locked(self.path):
            summary = self.summary
            results: dict[int, SeedResult] = {}
            if (self.path / SUMMARY).exists():
                earlier, results = store.read(self.path)
                if any(result.entry.is_final for result in results.values()):
                    self._check_owner(earlier)
                elif differences(earlier, summary):
                    _give_way(self.path)
                    results = {}
                swept = sorted({*earlier.swept, *summary.swept})
                summary = replace(summary, swept=swept)
                if results:  # the keys that this release does not know stay with the seeds
                    problem = replace(summary.problem, more=earlier.problem.more)
                    summary = replace(summary, problem=problem, more=earlier.more)
            store.write(self.path, summary, results)

    def add(self, result: SeedResult) -> None:
        """Store a seed, finished or so far."""
        with locked(self.path):
            self._check_owner(store.read_summary(self.path))
            store.write_seed(self.path, result)

    def fold(self, failed: bool = False, more: Sequence[SeedResult] = ()) -> None:
        """Fold the seeds that are stored alone, and any `more`, into the tables and the summary."""
        with locked(self.path):
            summary, results = store.read(self.path)
            results |= {result.entry.seed: result for result in more}
            store.write(self.path, summary, results, failed)

    def is_whole(self) -> bool:
        """Whether the missing seeds have been stored since, by any process."""
        return set(self.missing) <= store.stored_seeds(self.path)[1]

    def _check_owner(self, stored: Summary) -> None:
        """Another process may have begun here since the folder was opened."""
        if differences(stored, self.summary):
            raise RunError(f"Another experiment has taken over {self.path}. Choose another out.")


def _give_way(folder: Path) -> None:
    """Remove what sspreg wrote for a run, unless one of its seeds has finished."""
    summary, results = store.read(folder)
    if any(result.entry.is_final for result in results.values()):
        return
    store.write(folder, summary, {})  # first, so that the folder can be read at any moment
    tables = {file for result in results.values() for file in result.tables}
    for name in (*tables, PROBLEM, LOG, SUMMARY):
        (folder / name).unlink(missing_ok=True)
    replace_report(folder, [])


def open_run(out: Path, request: Request) -> JobFolder:
    """Open `out` for a single job. Refuse it if it holds another experiment."""
    if (out / PAGE).exists() and not (out / SUMMARY).exists():
        raise InputError(f"out: {out} holds the {PAGE} of something else. Choose another out.")
    return _open(out, out, request, store.stored_seeds(out) if (out / SUMMARY).exists() else None)


def open_sweep(out: Path, requests: Sequence[Request]) -> list[JobFolder]:
    """Open a subfolder of `out` for each job, or refuse them all.

    The jobs of another experiment that have no finished seed then give way.
    """
    if (out / STRESS).exists():
        raise InputError(f"out: {out} holds a stress test. Choose another out.")
    if (out / SUMMARY).exists():
        raise InputError(f"out: {out} holds a single run, and this is a sweep. Choose another out.")
    held = {p.parent: store.stored_seeds(p.parent) for p in sorted(out.glob(f"*/{SUMMARY}"))}
    paths = subfolders(
        out,
        [request.name for request in requests],
        [_home_key(request.summary) for request in requests],
        {_home_key(summary): path for path, (summary, _) in held.items()},
    )
    folders = [
        _open(out, path, request, held.pop(path, None))
        for path, request in zip(paths, requests, strict=True)
    ]
    # A stored job that this sweep leaves out may differ from it only in keys that were swept.
    swept = frozenset(key for request in requests for key in request.summary.swept)
    abandoned = []
    for path, (summary, seeds) in held.items():
        ignored = swept.union(summary.swept)
        found = min((differences(summary, own.summary, ignored) for own in requests), key=len)
        if seeds:
            _refuse(out, path, found)
        elif found:
            abandoned.append(path)
    for path in abandoned:
        with locked(path):
            _give_way(path)
    return folders


def _open(
    out: Path, path: Path, request: Request, held: tuple[Summary, set[int]] | None
) -> JobFolder:
    seeds: set[int] = set()
    is_unchecked = False
    if held is None:
        _refuse_foreign_files(path)
    else:
        summary, seeds = held
        if seeds:
            _refuse(out, path, differences(summary, request.summary))
            is_unchecked = not (summary.problem.has_model or summary.fingerprints.behaviour)
    stored = [seed for seed in request.seeds if seed in seeds]
    missing = [seed for seed in request.seeds if seed not in seeds]
    return JobFolder(path, request.summary, stored, missing, is_unchecked)


def _home_key(summary: Summary) -> tuple[str, int, str | None]:
    """Jobs with the same key share a folder in a sweep, if they may be pooled at all."""
    return identity(summary, with_behaviour=False), summary.config["seed"], summary.config["label"]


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


def _refuse_foreign_files(path: Path) -> None:
    for name in (*KINDS, PROBLEM):
        # A writer that has only just begun makes the summary first, so look for that again.
        if (path / name).exists() and not (path / SUMMARY).exists():
            raise InputError(f"out: {path} holds a {name} with no {SUMMARY}. Choose another out.")


def _has_locks(folder: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
