"""The time that a sweep has left, job by job, as some jobs are far slower than others."""

import time
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple


class _Sighting(NamedTuple):
    time: float
    share: float  # of the seed that was done by then


class Forecast:
    def __init__(self, jobs: Sequence[Hashable], workers: int) -> None:
        """`jobs` has the job of each task, and a task is one seed."""
        self._jobs, self._workers = jobs, workers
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
            if latest.share > first.share:
                a_seed.setdefault(job, (latest.time - first.time) / (latest.share - first.share))
            seeds_left[job] -= latest.share
            longest = max(longest, a_seed.get(job, 0) * (1 - latest.share))
        total = sum(seconds * seeds_left[job] for job, seconds in a_seed.items())
        return max(total / self._workers, longest), len(a_seed) == len(seeds_left)
