"""The folder of one job: which seeds it lacks, and adding them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sspreg.experiment.store import store
from sspreg.experiment.store.identity import differences
from sspreg.experiment.store.problem_file import PROBLEM
from sspreg.experiment.store.store import LOG, RUN, SUMMARY, DamagedRunError, SeedResult
from sspreg.experiment.store.summary import Summary
from sspreg.experiment.store.tables import KINDS
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.outputs import Folder
from sspreg.support.system.paths import without_paths

REPORT = "report"  # the group of a report's files


class Request(NamedTuple):
    """What a job wants stored."""

    name: str  # of its folder in a sweep
    summary: Summary  # with no seeds yet
    seeds: Sequence[int]


class JobFolder:
    """Opening it writes nothing, so a refusal leaves no trace."""

    def __init__(self, path: Path, request: Request, finished: set[int]) -> None:
        """`finished` are the seeds of this job that are stored."""
        self.path, self.summary, self._files = path, request.summary, Folder(path)
        self.stored = [seed for seed in request.seeds if seed in finished]
        self.missing = [seed for seed in request.seeds if seed not in finished]
        self._checked: tuple[int, ...] = ()  # how summary.json stood when it was last compared
        self._check_names()

    def _check_names(self) -> None:
        seeds = self.missing if (self.path / "seeds").exists() else []
        alone = [store.seed_file(seed, is_final) for seed in seeds for is_final in (True, False)]
        self._files.check([SUMMARY, *KINDS, PROBLEM, *alone], is_read=True)
        for name in (*KINDS, PROBLEM):
            # A writer that has only just begun makes the summary first, so look for that last.
            if (self.path / name).exists() and not (self.path / SUMMARY).exists():
                raise InputError(
                    f"out: {self.path} holds a {name} with no {SUMMARY}. Choose another out."
                )

    def begin(self) -> None:
        """Start the job here, or take it up again. A run with no finished seed gives way."""
        with self._files.locked():
            summary = self.summary
            results: dict[int, SeedResult] = {}
            if (self.path / SUMMARY).exists():
                try:
                    earlier, results = store.read(self.path)
                except DamagedRunError as error:
                    error.add_note(f"Restore it, or move {self.path} away to play its seeds again.")
                    raise
                if any(result.entry.is_final for result in results.values()):
                    self._check_owner()
                elif differences(earlier, summary):
                    give_way(self._files, earlier)
                    results = {}
                swept = sorted({*earlier.swept, *summary.swept})
                summary = replace(summary, swept=swept)
                if results:  # the keys that sspreg does not know stay with the seeds
                    problem = replace(summary.problem, more=earlier.problem.more)
                    summary = replace(summary, problem=problem, more=earlier.more)
                if set(filter(earlier.counts, results)) != set(filter(summary.counts, results)):
                    self._files.replace(REPORT, {})
            store.write(self._files, summary, results)

    def keep_problem(self, packed: bytes) -> None:
        self._files.replace("problem", {PROBLEM: packed})

    def add(self, result: SeedResult) -> None:
        """Store a seed, finished or so far."""
        with self._files.locked():
            self._check_owner()
            store.write_seed(self._files, result)

    def fold(self, failed: bool = False, more: Sequence[SeedResult] = ()) -> None:
        """Fold the seeds that are stored alone, and any `more`, into the tables and the summary.

        The folder's report is then out of date, and goes.
        """
        with self._files.locked():
            summary, results = store.read(self.path)
            results |= {result.entry.seed: result for result in more}
            store.write(self._files, summary, dict(sorted(results.items())), failed)
            if self.missing or more:
                self._files.replace(REPORT, {})

    def log(self, failures: str) -> None:
        """With no `failures`, the log is removed."""
        self._files.replace("log", {LOG: without_paths(failures)} if failures else {})

    def is_whole(self) -> bool:
        """Whether the missing seeds have been stored since, by any process."""
        return set(self.missing) <= store.stored_seeds(self.path)[1]

    def _check_owner(self) -> None:
        """Another process may have begun here. The summary is read only if it has been written."""
        status = (self.path / SUMMARY).stat()
        stands = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if stands != self._checked and differences(store.read_summary(self.path), self.summary):
            raise RunError(f"Another experiment has taken over {self.path}. Choose another out.")
        self._checked = stands


def give_way(folder: Folder, summary: Summary, aside: Path | None = None) -> None:
    """Remove the run of this `summary` from its folder, after copying it to `aside`.

    With no such place, it stays if another process has finished one of its seeds meanwhile.
    """
    with folder.locked():
        if not (folder.path / SUMMARY).exists():
            return
        stored, finished = store.stored_seeds(folder.path)
        if differences(stored, summary) or (finished and not aside):
            return
        names = store.files_of_the_run(folder.path)
        if not (aside or all(map(folder.owns, names))):
            aside = folder.new_place_aside()
        if aside:
            folder.copy_to(aside, [PROBLEM] * (folder.path / PROBLEM).is_file(), "problem")
            folder.copy_to(aside, names, RUN)
        store.write(folder, summary, {})  # first, so that the folder can be read at any moment
        for group in REPORT, "log", "problem", RUN:
            folder.replace(group, {})
