"""Playing seeds: one, and many on all cores. A result depends on its config and number alone."""

import math
import threading
import time
import traceback
from bdb import BdbQuit
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numba.core.event import install_timer

from sspreg.engine.observers import Checkpoint, Observer
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.own_numbers import OwnNumbersError, details
from sspreg.experiment.runner.setup import Ending, Setup
from sspreg.experiment.store.job_folder import JobFolder
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.summary import OF_SIMULATORS, SeedEntry, Status
from sspreg.experiment.store.tables import (
    CURVES,
    OPTIONAL,
    Columns,
    from_rows,
    from_tuples,
    with_seed,
)
from sspreg.learning.learners import Learner
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.pool import Failure, run_tasks

Kept = TypeVar("Kept")
_STORED_EVERY = 0.5  # seconds, at which the checkpoints of a seed in play are stored
_STORING_SHARE = 0.02  # of the time, which that may take


class Seed(Observer):
    """One seed of a job. It notes its own checkpoints, and another thread may ask for them."""

    learner: Learner
    ending: Ending

    def __init__(self, setup: Setup, number: int) -> None:
        self.setup, self.number = setup, number
        self.checkpoints: list[Checkpoint] = []
        self._observers: list[Observer] = []
        self._began, self._seconds = time.perf_counter(), 0.0

    def play(
        self,
        progress: Callable[[float], None] = lambda share: None,
        watch: Callable[[Learner], Observer] | None = None,
    ) -> "Seed":
        """`watch` makes one more observer, beside those that the job asks for."""
        setup, compiling = self.setup, list[float]()
        of_world, of_learner = np.random.SeedSequence(self.number).spawn(2)

        def report(episodes: int) -> None:
            progress(episodes / setup.job.settings.episodes)

        with install_timer("numba:compiler_lock", compiling.append):
            self.learner = learner = setup.learner(np.random.default_rng(of_learner))
            self._observers = setup.observers(learner) + ([watch(learner)] if watch else [])
            self.ending = setup.play(learner, of_world, [*self._observers, self], report)
        self._seconds = time.perf_counter() - self._began - sum(compiling)
        return self

    def reached(self, checkpoint: Checkpoint) -> None:
        self.checkpoints.append(checkpoint)

    @property
    def is_complete(self) -> bool:
        return self.ending.checkpoint.point.episode == self.setup.job.settings.episodes

    def pseudo_regret(self) -> float:
        """It is infinite if the seed ran out of steps."""
        return self.ending.checkpoint.point.pseudo_regret if self.is_complete else math.inf

    def result(self, with_findings: bool = True) -> SeedResult:
        """Return what is stored of the seed, once it has been played."""
        setup, end = self.setup, self.ending.checkpoint
        numbers, tables = self.ending.findings() if with_findings else ({}, {})
        own = details(setup.kind, self.learner, end.point.episode, setup.cost_scale)
        entry = self.entry("complete" if self.is_complete else "step_limit", end, self._seconds)
        entry = replace(entry, **numbers, absent=entry.absent - set(numbers), more=own)
        tables = {file: with_seed(self.number, columns) for file, columns in tables.items()}
        return SeedResult(entry, self._observed(self.checkpoints, end) | tables)

    def so_far(self) -> SeedResult | None:
        """Return the checkpoints before the last one, as a seed that was interrupted."""
        episodes = self.setup.job.settings.episodes
        reached = [point for point in self.checkpoints[:] if point.point.episode < episodes]
        if not reached:
            return None
        entry = self.entry("interrupted", reached[-1], time.perf_counter() - self._began)
        return SeedResult(entry, self._observed(reached, None))

    def entry(self, status: Status, end: Checkpoint, seconds: float) -> SeedEntry:
        point = end.point
        return SeedEntry(
            seed=self.number,
            status=status,
            episodes=point.episode,
            steps=point.steps,
            intervals=end.intervals,
            plans=end.plans,
            regret=None if math.isnan(point.regret) else point.regret,
            pseudo_regret=None if math.isnan(point.pseudo_regret) else point.pseudo_regret,
            seconds=round(seconds, 6),
            absent=OF_SIMULATORS | {"best_guess_states", "best_guess_lacking"},
        )

    def _observed(self, reached: list[Checkpoint], end: Checkpoint | None) -> dict[str, Columns]:
        curves = from_tuples(CURVES, [tuple(checkpoint.point) for checkpoint in reached])
        unknown = [name for name in OPTIONAL if np.isnan(curves[name]).any()]
        known = {name: column for name, column in curves.items() if name not in unknown}
        tables = {CURVES: with_seed(self.number, known)}
        for observer in self._observers:
            for file, rows in observer.tables(end).items():
                rows = rows if end else rows[: len(reached)]  # play may have gone on since
                tables[file] = from_rows(file, [{"seed": self.number} | row for row in rows])
        return tables


class Batch(NamedTuple):
    """Seeds that one worker plays in turn, up to the first that runs out of steps."""

    setup: Setup
    seeds: Sequence[int]
    folder: JobFolder | None = None  # in which the checkpoints of a seed in play are stored


def play_seeds(
    batches: Sequence[Batch],
    keep: Callable[[Seed], Kept],
    progress: Callable[[float], None] = lambda done: None,
    running: Callable[[int, float], None] = lambda index, share: None,
) -> Generator[tuple[int, list[Kept] | Failure], None, None]:
    """Yield each batch's index as it finishes, with what `keep` takes from each of its seeds."""
    tasks = [partial(_attempt, batch, keep) for batch in batches]
    workers = batches[0].setup.job.settings.jobs if batches else 1
    return run_tasks(tasks, workers, progress, running)


def _attempt(
    batch: Batch, keep: Callable[[Seed], Kept], progress: Callable[[float], None]
) -> list[Kept] | Failure:
    kept: list[Kept] = []
    try:
        for number in batch.seeds:
            seed = Seed(batch.setup, number)
            with _stored_meanwhile(seed, batch.folder) if batch.folder else nullcontext():
                seed.play(lambda share: progress((len(kept) + share) / len(batch.seeds)))
                kept.append(keep(seed))
            if not seed.is_complete:  # the others would take as long, and say no more
                break
    except BdbQuit:  # the user has left the debugger
        raise KeyboardInterrupt from None
    except (Exception, SystemExit) as error:
        is_plain = isinstance(error, InputError | OwnNumbersError)
        message = str(error) if is_plain else explain(error, batch.setup.decision)
        return Failure(message, traceback.format_exc())
    return kept


@contextmanager
def _stored_meanwhile(seed: Seed, folder: JobFolder) -> Iterator[None]:
    """Store the checkpoints of a seed in play, so that they outlast whatever ends it."""
    done = threading.Event()

    def store() -> None:
        with suppress(InputError, RunError):  # storing the finished seed will say what is wrong
            if result := seed.so_far():
                folder.add(result)

    def keep_up() -> None:
        stored, pause = 0, _STORED_EVERY
        while not done.wait(pause):
            if stored < (stored := len(seed.checkpoints)):
                began = time.perf_counter()
                store()
                pause = max(_STORED_EVERY, (time.perf_counter() - began) / _STORING_SHARE)

    thread = threading.Thread(target=keep_up, daemon=True)
    thread.start()
    try:
        yield
    except KeyboardInterrupt:  # which only reaches a seed that is played in the main process
        store()
        raise
    finally:
        done.set()
        thread.join()
