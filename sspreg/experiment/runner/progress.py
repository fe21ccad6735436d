"""Telling the user how far a run has got: a bar, or plain lines where there is no terminal."""

import math
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, NamedTuple

from tqdm import tqdm


class _Sighting(NamedTuple):
    time: float
    share: float  # of the seed that was done by then


class Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no thread, which a fork could catch holding a lock


Bar.set_lock(threading.RLock())  # tqdm's own would fix the start method of multiprocessing

FORECAST_AFTER = 12.0  # seconds
LONG = 600.0  # seconds, past which a run is said to be long
LINE_EVERY = 60.0  # seconds at first, and later a tenth of the time so far
_SHAPE = "{desc}{percentage:3.0f}%|{bar}| {n:.2f}/{total} {unit} [{elapsed}{postfix}]"


class Forecast:
    def __init__(
        self, jobs: Sequence[Hashable], workers: int, steady: Collection[Hashable]
    ) -> None:
        """`jobs` has the job of each task, and a task is one seed.

        Only a `steady` job is timed before a seed of it has finished. One that leaps may play its
        last billion episodes in less time than its first ten.
        """
        self._jobs, self._workers, self._steady = jobs, workers, steady
        self._left = Counter(jobs)
        self._finished: dict[Hashable, list[float]] = {job: [] for job in jobs}  # their seconds
        self._first: dict[int, _Sighting] = {}  # of each task in hand
        self._latest: dict[int, _Sighting] = {}

    def running(self, task: int, share: float) -> None:
        if share:  # what came before the first episode was mostly compiling
            self._latest[task] = _Sighting(time.monotonic(), share)
            self._first.setdefault(task, self._latest[task])

    def finished(self, task: int, seconds: float) -> None:
        self._left[self._jobs[task]] -= 1
        self._finished[self._jobs[task]].append(seconds)
        self._latest.pop(task, None)

    def left(self) -> tuple[float, bool]:
        """Return the seconds left, and whether every job has been timed. Others count as 0."""
        a_seed = {job: sum(times) / len(times) for job, times in self._finished.items() if times}
        seeds_left: dict[Hashable, float] = dict(self._left)
        longest = 0.0
        for task, latest in self._latest.items():
            job, first = self._jobs[task], self._first[task]
            if latest.share > first.share and job in self._steady:
                a_seed.setdefault(job, (latest.time - first.time) / (latest.share - first.share))
            seeds_left[job] -= latest.share
            longest = max(longest, a_seed.get(job, 0) * (1 - latest.share))
        total = sum(seconds * seeds_left[job] for job, seconds in a_seed.items())
        return max(total / self._workers, longest), len(a_seed) == len(seeds_left)

    @property
    def seeds_finished(self) -> int:
        return sum(map(len, self._finished.values()))


class Progress:
    """Call it with the seeds done so far, fractions included. `advice` says what is faster.

    The time left comes from the `forecast`, or else from the present speed.
    """

    def __init__(
        self,
        seeds: int,
        advice: Callable[[], str] | None = None,
        name: str = "",
        unit: str = "seeds",
        forecast: Forecast | None = None,
    ) -> None:
        self.seeds, self.advice, self.name = seeds, advice, name and f"{name}: "
        self.unit, self.forecast = unit, forecast
        self._began, self._next_line = time.monotonic(), LINE_EVERY
        self._mark = 0.0, 0.0  # a time and what was done by then, from which the speed is taken
        self._stalled = False
        self._bar: Any = None
        if sys.stderr.isatty() or "ipykernel" in sys.modules:  # a notebook redraws a line too
            self._bar = Bar(total=seeds, desc=self.name, unit=unit, bar_format=_SHAPE, leave=False)
            self._bar.miniters, self._bar.dynamic_miniters = 0, False

    def __call__(self, done: float) -> None:
        elapsed = time.monotonic() - self._began
        if done and not self._mark[1]:
            self._mark = elapsed, done  # what came before the first episode was mostly compiling
        since, gained = elapsed - self._mark[0], done - self._mark[1]
        left = (self.seeds - done) * since / gained if gained > 0 else math.inf
        is_whole = True
        if self.forecast and self._mark[1]:
            left, is_whole = self.forecast.left()
            left = left if is_whole or left >= 1 else math.inf
        time_left = duration(left, "about" if is_whole else "at least") if left < math.inf else ""
        if self._bar is not None:
            self._bar.n = min(done, self.seeds)
            self._bar.set_postfix_str(time_left and f"{time_left} left", refresh=False)
            self._bar.update(0)
        measured = elapsed >= FORECAST_AFTER and since >= FORECAST_AFTER / 3
        if self.advice and measured and LONG < left < math.inf:
            text = f"At its present speed, this run will take {time_left}. {self.advice()}"
            Bar.write(text, sys.stderr)
            self.advice = None
        if self.advice and since >= 1.5 * FORECAST_AFTER and not gained and not self._stalled:
            Bar.write(
                "Still compiling, or in one long episode: the time left is unknown.", sys.stderr
            )
            self._stalled = True
        if elapsed >= self._next_line:
            self._next_line, self._mark = elapsed + max(LINE_EVERY, elapsed / 10), (elapsed, done)
            rest = time_left and f"; {time_left} left"
            count = self.forecast.seeds_finished if self.forecast else int(done)
            line = f"{count:,} of {self.seeds:,} {self.unit} done after {duration(elapsed)}{rest}."
            if self.advice and not (count or rest):
                line, self.advice = f"{line} {self.advice()}", None
            if self._bar is None:
                print(self.name + line, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def duration(seconds: float, how: str = "about") -> str:
    """Write a time to two digits, such as "about 3.5 hours"."""
    units = ("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)
    name, size = next(((n, size) for n, size in units if seconds >= 2 * size), ("seconds", 1))
    return f"{how} {float(f'{seconds / size:.2g}'):,.10g} {name}"
