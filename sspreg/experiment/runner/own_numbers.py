"""The numbers that a learner reports of itself, through `details` and `trace`."""

import math
from collections.abc import Mapping
from fnmatch import fnmatchcase
from numbers import Real
from typing import Any

import numpy as np

from sspreg.engine.observers import Checkpoint, Observer, Rows
from sspreg.experiment.runner.seed_tables import guess_after, guess_cost
from sspreg.experiment.store.summary import SeedEntry
from sspreg.experiment.store.tables import KINDS, TRACE
from sspreg.learning.learners import Learner, checked_values, method_of, without_drawing
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.support.errors import LearnerError
from sspreg.support.numerics.arrays import Ints

Numbers = dict[str, float | None]
# The names that sspreg records itself. A learner's number of such a name gets a prefix.
_TAKEN = {
    "details": {own.name for own in SeedEntry.stored_fields()},
    "trace": {*KINDS[TRACE], "problem", "algorithm"},
}
_PREFIX = "learner_"


class OwnNumbersError(LearnerError):
    """`details` or `trace` has returned something other than numbers by name."""


def details(kind: Any, learner: Learner, episodes: int, cost_scale: float) -> Numbers:
    """Return numbers that strict JSON can hold, with costs in the problem's unit."""
    found: Numbers = {}
    for name, value in _checked(kind, "details", learner.details(episodes)).items():
        is_cost = any(fnmatchcase(name, pattern) for pattern in kind.cost_figures)
        scale = cost_scale if is_cost else 1
        found[name] = None if value is None or not math.isfinite(value) else value * scale
    return found


class Tracer(Observer):
    """Keeps the rows of trace.csv."""

    def __init__(
        self, kind: Any, learner: Learner, problem: SSP, finite: FiniteHorizonSolution | None
    ) -> None:
        self.kind, self.learner, self.problem, self.finite = kind, learner, problem, finite
        self.rows: Rows = []
        self._last_cost: dict[bytes, float | None] = {}  # the guess seldom changes

    def reached(self, checkpoint: Checkpoint) -> None:
        with without_drawing(self.learner.rng):
            row = {"policy_cost": checkpoint.policy_cost(), "start_value": self._start_value()}
            if checkpoint.outcomes is not None:
                row["best_guess_cost"] = self._guess_cost(checkpoint.outcomes)
            row |= _checked(self.kind, "trace", method_of(self.learner, "trace")())
        row = {
            name: int(value) if isinstance(value, bool) else value for name, value in row.items()
        }
        self.rows.append({"episode": checkpoint.point.episode} | row)

    def tables(self, end: Checkpoint | None) -> dict[str, Rows]:
        return {TRACE: self.rows}

    def _guess_cost(self, outcomes: Ints) -> float | None:
        guess = guess_after(self.problem, outcomes)
        if (key := guess.tobytes()) not in self._last_cost:
            self._last_cost = {key: guess_cost(self.problem, self.finite, guess)}
        return self._last_cost[key]

    def _start_value(self) -> float | None:
        values, problem = checked_values(self.learner), self.problem
        return None if values is None else float(problem.start @ values) * problem.cost_scale


def taken_names(kind: Any, method: str, answer: Any) -> list[str]:
    """Check what `details` or `trace` has returned. Warn of the names that sspreg uses itself."""
    _checked(kind, method, answer)
    return [
        f"{_place(kind, method)}: {method}() gives '{name}', which sspreg records itself, "
        f"so yours is stored as '{_PREFIX}{name}'."
        for name in answer
        if name in _TAKEN[method]
    ]


def _checked(kind: Any, method: str, answer: Any) -> Numbers:
    start = f"{_place(kind, method)}: {method}() must give"
    if not isinstance(answer, Mapping):
        raise OwnNumbersError(f"{start} a dict of numbers, not {answer!r:.60}")
    found = {}
    for name, given in answer.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not (value is None or isinstance(value, Real)):
            raise OwnNumbersError(f"{start} numbers, but '{name}' is {value!r:.60}")
        value = value if value is None or isinstance(value, int) else float(value)
        found[_PREFIX * (name in _TAKEN[method]) + str(name)] = value
    return found


def _place(kind: Any, method: str) -> str:
    code = getattr(getattr(kind, method), "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else kind.__name__
