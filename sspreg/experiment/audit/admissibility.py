"""The checks on one plan of a finite-horizon learner: Definition 1, and the lemmas that use it."""

import math
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from sspreg.engine.rules import ContractError, mixture_of, translate
from sspreg.experiment.audit.checks import Finding, at_most, count_at_most, exceeds
from sspreg.experiment.audit.good_event import GoodEvent
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.experience import Experience
from sspreg.learning.plan import Plan, PlanEstimates
from sspreg.support.numerics.arrays import Bools, Floats, Indices, Ints


class Constants(NamedTuple):
    """The paper's symbols, in the learner's unit of cost."""

    b_star: float  # the SSP's, of which the learner's own bound is a multiple
    t_star: float
    episodes: int
    delta: float
    in_reduction: bool


class Audited(NamedTuple):
    """What was found of one plan. Values are those of the first step, for each state."""

    findings: dict[str, Finding]
    lower: Floats | None
    optimal: Floats
    played: Floats | None
    upper: Floats | None = None
    accurate_pairs: int | None = None
    inaccurate_visits: int | None = None  # the most that an inaccurate pair had


class Admissibility:
    def __init__(self, truth: Truth, constants: Constants) -> None:
        self.truth, self.constants, task = truth, constants, truth.task
        self._size = (task.states + 1) * task.most_actions  # the learner's |S||A|, with the goal
        # Section B.2 has the constant 5800, which is doubled as plans wait for a count to double.
        self._omega = 2 * 5800 * task.horizon**4 * (task.states + 1) / constants.b_star**2

    @cached_property
    def _good_event(self) -> GoodEvent:
        return GoodEvent(self.truth)

    def audit(
        self, plan: Plan, believed: PlanEstimates | None, experience: Experience, interval: int
    ) -> Audited:
        truth, task = self.truth, self.truth.task
        rules = translate(plan, task.first_pair, experience.visits, None)
        mixture = mixture_of(plan, task.first_pair)
        if believed is not None:
            believed = _checked(believed, task.horizon, task.states, task.pairs)
        accurate = None if believed is None else self._accurate(believed, experience)
        stopping = np.zeros(task.pairs, bool) if accurate is None else accurate
        weights = (
            mixture.chances(task.first_pair)[None] if mixture else _weights(rules.rows, task.pairs)
        )
        played = truth.play(weights, rules.layer_ends, stopping)
        if believed is None:
            return Audited({}, None, truth.optimal[0, :-1], played.costs[0])

        found = {"optimism": self._in_active_states(believed.lower, truth.optimal[:-1, :-1])}
        if believed.upper is not None:
            found["pessimism"] = self._in_active_states(played.costs, believed.upper)
        if believed.action_values is not None and not mixture:
            found["greedy"] = self._greedy(believed.action_values, rules.rows, rules.layer_ends)
        if accurate is not None and self.constants.in_reduction:
            b_star = self.constants.b_star
            found["goal_or_unknown"] = self._in_active_states(played.miss, 1 / 2)
            moment = 2e5 * b_star**2 + 4 * b_star
            found["second_moment"] = self._in_active_states(played.second_moment, moment)
            if not accurate.any():
                found["goal_or_unknown"] = found["second_moment"] = "vacuous"
        if believed.logarithm is not None and believed.cost_bonus is not None:
            terms = believed.logarithm, believed.cost_bonus
            found["good_event"] = self._good_event.check(experience, *terms)
        if believed.omega is not None or "good_event" in found:
            self._omega = believed.omega or self._omega
            if accurate is not None:
                found["known_pairs"] = self._known_pairs(accurate, experience.visits, interval)
            if self.constants.in_reduction:
                found["intervals"] = self.intervals(interval)
        upper = None if believed.upper is None else believed.upper[0]
        audited = Audited(found, believed.lower[0], truth.optimal[0, :-1], played.costs[0], upper)
        if accurate is None:
            return audited
        most = int(experience.visits.max(initial=0, where=~accurate))
        return audited._replace(accurate_pairs=int(accurate.sum()), inaccurate_visits=most)

    def intervals(self, count: int) -> Finding:
        c, pairs = self.constants, self._size * self._omega
        log = max(math.log(c.episodes * c.t_star * pairs / c.delta), 0)
        return count_at_most(count, 4 * c.episodes + 4e4 * pairs * log)

    def plans(self, count: int, intervals: int) -> Finding:
        """The logarithm counts as at least 1, as even a single step needs a plan."""
        log = max(math.log(intervals * self.truth.task.horizon), 1)
        return count_at_most(count, 3 * self._size * log)

    def _in_active_states(self, value: Floats, bound: Floats | float) -> Finding:
        return at_most(np.where(self.truth.active, value, -np.inf), bound, "state")

    def _greedy(self, action_values: Floats, pairs: Indices, layer_ends: Ints) -> Finding:
        by_step = np.repeat(pairs, np.diff(layer_ends, prepend=0), axis=0)
        least = np.minimum.reduceat(action_values, self.truth.task.first_pair[:-1], axis=1)
        return self._in_active_states(np.take_along_axis(action_values, by_step, axis=1), least)

    def _accurate(self, believed: PlanEstimates, experience: Experience) -> Bools | None:
        """Mark the pairs that meet both conditions of Definition 1 (iv), at every step."""
        if believed.costs is None:
            return None
        truth, horizon = self.truth, self.truth.task.horizon
        if believed.transitions is None:
            errors = np.abs(self._good_event.observed(experience) - truth.transitions.data)
            distance = np.add.reduceat(errors, truth.transitions.indptr[:-1])
        else:
            distance = np.abs(believed.transitions - truth.transitions.toarray()).sum(axis=1)
        cost_error = np.abs(believed.costs - truth.cost).max(axis=0)
        wrong = exceeds(cost_error, self.constants.b_star / horizon)
        return ~(wrong | exceeds(distance, 1 / (9 * horizon)))

    def _known_pairs(self, accurate: Bools, visits: Ints, interval: int) -> Finding:
        task = self.truth.task
        delta = self.constants.delta * task.delta_share
        threshold = self._omega * math.log(interval * task.horizon * self._size / delta)
        if not (visits >= threshold).any():
            return "vacuous"
        return at_most(np.where(accurate, 0.0, visits), threshold, "pair")


def _weights(pairs: Indices, count: int) -> Floats:
    """Return the chance of each of the `count` pairs, in each layer of a policy."""
    weights = np.zeros((len(pairs), count))
    np.put_along_axis(weights, pairs.astype(np.int64), 1.0, axis=1)
    return weights


def _checked(believed: Any, horizon: int, states: int, pairs: int) -> PlanEstimates:
    """Return the estimates with a row for each step in every table, or say what is wrong."""
    if not isinstance(believed, PlanEstimates):
        raise ContractError(f"estimates() must return PlanEstimates, not {type(believed).__name__}")
    by_state, by_pair = (horizon, states), (horizon, pairs)
    shapes = {"lower": by_state, "upper": by_state, "action_values": by_pair, "costs": by_pair}
    others = {"transitions": (pairs, states + 1), "logarithm": (pairs,), "cost_bonus": (pairs,)}
    fields: dict[str, Any] = {}
    for name, shape in (shapes | others).items():
        if (given := getattr(believed, name)) is not None or name == "lower":
            if np.shape(given) != shape and (name in others or np.shape(given) != shape[1:]):
                raise ContractError(
                    f"PlanEstimates.{name} must have the shape {shape}, not {np.shape(given)}"
                )
            fields[name] = np.broadcast_to(np.asarray(given, float), shape)
    omega = believed.omega
    if omega is not None and not (isinstance(omega, Real) and 0 < float(omega) < math.inf):
        raise ContractError(f"PlanEstimates.omega must be a positive number, not {omega!r}")
    return PlanEstimates(**fields, omega=omega)
