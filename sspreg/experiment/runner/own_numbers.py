"""The figures that a learner reports of itself, through `details` and `trace`."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from numbers import Real
from typing import Any

import numpy as np

from sspreg.algos.reduction import Intervals
from sspreg.engine.simulate import Checkpoint, simulate
from sspreg.experiment.config.usercode import is_built_in
from sspreg.experiment.runner.setup import OfJob, Setup
from sspreg.experiment.store.summary import SeedEntry
from sspreg.experiment.store.tables import KINDS, TRACE
from sspreg.learning.learners import Learner, checked_values, optional_answer, without_drawing
from sspreg.problem.model import SSP
from sspreg.support.errors import LearnerError

Figures = dict[str, float | None]
# The names that sspreg records itself. A learner's figure of such a name gets a prefix.
_TAKEN = {
    "details": {own.name for own in SeedEntry.stored_fields()},
    "trace": {*KINDS[TRACE], "problem", "algorithm"},
}
_PREFIX = "learner_"


class FigureError(LearnerError):
    """`details` or `trace` has returned something other than numbers by name."""


def details(setup: OfJob, learner: Learner, episodes: int, cost_scale: float) -> Figures:
    """Return numbers that strict JSON can hold, with costs in the problem's unit."""
    found: Figures = {}
    for name, value in _checked(setup, "details", learner.details(episodes)).items():
        is_cost = any(fnmatchcase(name, pattern) for pattern in setup.kind.cost_figures)
        scale = cost_scale if is_cost else 1
        found[name] = None if value is None or not math.isfinite(value) else value * scale
    return found


def traced(setup: Setup, learner: Learner, checkpoint: Checkpoint) -> Figures:
    """Return a row of trace.csv."""
    with without_drawing(learner.rng):
        row = {
            "policy_cost": checkpoint.policy_cost(),
            "start_value": _start_value(setup.problem, learner),
        }
        row |= _checked(setup, "trace", optional_answer(learner, "trace"))
    return {name: int(value) if isinstance(value, bool) else value for name, value in row.items()}


def try_out(setup: Setup) -> list[str]:
    """Ask a spare learner for its figures before the play. Return warnings, or raise FigureError.

    One that cannot answer yet plays an episode first. Any other fault is left for the run to find.
    """
    asked: dict[str, Callable[[Any], Any]] = {"details": lambda learner: learner.details(1)}
    if setup.job.settings.trace:
        asked["trace"] = lambda learner: optional_answer(learner, "trace")
    notes = []
    for method, ask in asked.items():
        if is_built_in(getattr(getattr(setup.kind, method), "__module__", "")):
            continue
        answer = _answer(setup, ask)
        _checked(setup, method, answer)
        notes += [
            f"{_place(setup, method)}: {method}() gives '{name}', which sspreg records itself, "
            f"so yours is stored as '{_PREFIX}{name}'."
            for name in answer
            if name in _TAKEN[method]
        ]
    return list(dict.fromkeys(notes))


def _answer(setup: Setup, ask: Callable[[Any], Any]) -> Any:
    """Return what a spare learner answers, or no figures if it fails."""
    with suppress(Exception):
        player = setup.learner(np.random.default_rng(0))
        learner = player.learner if isinstance(player, Intervals) else player
        with suppress(Exception):
            return ask(learner)
        simulate(setup.problem, setup.solution, player, [1], 0, max_steps=1000, finite=setup.finite)
        return ask(learner)
    return {}


def _checked(setup: OfJob, method: str, answer: Any) -> Figures:
    start = f"{_place(setup, method)}: {method}() must give"
    if not isinstance(answer, Mapping):
        raise FigureError(f"{start} a dict of numbers, not {answer!r:.60}")
    found = {}
    for name, given in answer.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not (value is None or isinstance(value, Real)):
            raise FigureError(f"{start} numbers, but '{name}' is {value!r:.60}")
        value = value if value is None or isinstance(value, int) else float(value)
        found[_PREFIX * (name in _TAKEN[method]) + str(name)] = value
    return found


def _place(setup: OfJob, method: str) -> str:
    code = getattr(getattr(setup.kind, method), "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else setup.kind.__name__


def _start_value(problem: SSP, learner: Learner) -> float | None:
    values = checked_values(learner)
    return None if values is None else float(problem.start @ values) * problem.cost_scale
