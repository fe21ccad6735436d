"""The jobs behind one point of a figure, or one row of a table, and the samples that they give."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.report.data.results import Result
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats
from sspreg.support.numerics.statistics import BySeed


@dataclass(eq=False)
class Group:
    """Its jobs differ only in the keys of `over`. A sample is a seed, or an instance's mean."""

    jobs: list[Result]
    instances: list[int] | None = None  # the number of each job's, if a key has `mean`
    choices: list[Hashable] | None = None  # each job's values of the keys that have `max`
    absent: int = 0  # the instances that it lacks, and its rivals have
    x: Any = None  # NaN if the jobs lack the column
    y: Any = None
    problem: str = ""  # the labels of its panel and its line
    algorithm: str = ""

    @property
    def first(self) -> Result:
        return self.jobs[0]

    @property
    def unit(self) -> str:
        return "instances" if self.instances else "seeds"

    @property
    def total(self) -> int:
        if self.instances:
            return len(set(self.instances)) + self.absent
        return sum(job.total for job in self.jobs)

    @property
    def unfinished(self) -> int:
        if self.instances:
            return len(self._unfinished_instances()) + self.absent
        return sum(job.unfinished for job in self.jobs)

    def _unfinished_instances(self) -> set[int]:
        both = zip(self.jobs, self.instances or (), strict=False)
        return {instance for job, instance in both if job.unfinished}

    def finals(self, name: str) -> BySeed:
        """Return a number of each finished sample. One that is not known is NaN."""
        units, samples = self.samples(lambda job: np.array([[*job.finals(name).values()]], float).T)
        return dict(zip(units, samples.ravel().tolist(), strict=True))

    def samples(self, values: Callable[[Result], Floats]) -> tuple[list[int], Floats]:
        """Return the finished samples' numbers, and a row for each.

        `values` gives a row for each finished seed of a job.
        """
        found: dict[Hashable, dict[int, list[Floats]]] = {}  # by choice, and then by sample
        unfinished = self._unfinished_instances()
        for place, job in enumerate(self.jobs):
            own = found.setdefault(self.choices[place] if self.choices else None, {})
            for seed, row in zip(job.finished, values(job) if job.finished else (), strict=True):
                if (unit := self.instances[place] if self.instances else seed) not in unfinished:
                    own.setdefault(unit, []).append(row)
        parts = [
            {unit: sum(rows) / len(rows) for unit, rows in own.items()} for own in found.values()
        ]
        if self.choices:
            return _of_the_worst(parts)
        return sorted(parts[0]), np.array([parts[0][unit] for unit in sorted(parts[0])])

    def check_choices(self) -> None:
        """`max` needs an even and an odd sample of every choice."""
        halves: dict[Hashable, set[int]] = {}
        for place, choice in enumerate(self.choices or ()):
            units = [self.instances[place]] if self.instances else self.jobs[place].numbers
            halves.setdefault(choice, set()).update(unit % 2 for unit in units)
        if any(len(own) < 2 for own in halves.values()):
            raise InputError(
                "max chooses on half of the seeds or instances, so it needs two or more."
            )


def _of_the_worst(choices: list[dict[int, Any]]) -> tuple[list[int], Floats]:
    """Choose on the even samples and return the odd ones, so that the choice adds no bias."""
    odd = sorted({unit for own in choices for unit in own if unit % 2})
    evens = [
        np.mean([row for unit, row in own.items() if unit % 2 == 0], axis=0) for own in choices
    ]
    nothing = np.full(len(evens[0]), np.nan)
    rows = np.array([[own.get(unit, nothing) for unit in odd] for own in choices])
    return odd, rows[np.argmax(evens, axis=0), :, np.arange(len(nothing))].T
