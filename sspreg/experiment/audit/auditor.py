"""The audit of one seed: it watches the play, and keeps a row for each plan and each violation."""

from typing import Any

import numpy as np

from sspreg.engine.observers import Checkpoint, Observer, PolicyCost, Rows
from sspreg.experiment.audit.admissibility import Admissibility, Audited, Constants
from sspreg.experiment.audit.checks import AUDIT, CHECKS, VIOLATIONS, Finding, Violation, at_most
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.kinds import Delegator, InnerPlan, IntervalPlanner
from sspreg.learning.learners import (
    Agent,
    Learner,
    checked_values,
    method_of,
    without_drawing,
)
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Floats

MAX_SIZE = 5_000_000  # the horizon times the problem's outcomes
# The checks and parts that compare costs or their squares, which are shown in the problem's unit
_POWER_OF_COST = dict.fromkeys(("greedy", "optimism", "pessimism", "b_star_estimate"), 1)
_POWER_OF_COST |= dict.fromkeys(("E^c", "E^cv", "E^pv1", "E^pv2"), 1) | {"second_moment": 2}

Row = dict[str, Any]


class Auditor(Observer):
    needs_whole_plans = True

    def __init__(
        self, learner: Learner, problem: SSP, optimal: Floats, constants: Constants
    ) -> None:
        self.learner, self.problem, self.constants = learner, problem, constants
        self.optimal = optimal / problem.cost_scale
        self.plans: Rows = []
        self.violations: Rows = []
        self._checker: Admissibility | None = None
        self._last: InnerPlan | None = None

    def planned(self, episode: int, policy_cost: PolicyCost) -> None:
        if not isinstance(self.learner, IntervalPlanner):
            self._check_values(episode, policy_cost)
        elif (inner := self.learner.inner_plan) and inner is not self._last:
            self._last = inner
            self._check_inner_plan(episode, inner)

    def reached(self, checkpoint: Checkpoint) -> None:
        if isinstance(self.learner, Agent) and not checkpoint.plans:  # it has none to be checked at
            self._check_values(checkpoint.point.episode, checkpoint.policy_cost)

    def tables(self, end: Checkpoint | None) -> dict[str, Rows]:
        if end is None:
            return {}
        if found := self._of_whole_seed(end):
            self._record(end.point.episode, Audited(found, None, self.optimal, None), is_plan=False)
        return {AUDIT: self.plans, VIOLATIONS: self.violations}

    def _check_values(self, episode: int, policy_cost: PolicyCost) -> None:
        """This is all that can be checked of a learner that has no intervals."""
        with without_drawing(self.learner.rng):
            lower, cost = checked_values(self.learner), policy_cost()
        found = {} if lower is None else {"optimism": at_most(lower, self.optimal, "state")}
        self._record(episode, Audited(found, lower, self.optimal, None))
        self.plans[-1]["policy_cost"] = cost

    def _of_whole_seed(self, end: Checkpoint) -> dict[str, Finding]:
        found: dict[str, Finding] = {}
        if isinstance(self.learner, Delegator):
            bounds = np.full(len(self.optimal), np.inf)
            for state, finding in self.learner.findings.items():
                bounds[state] = finding.estimate
            checked = at_most(self.optimal, bounds, "state")
            found["b_star_estimate"] = checked if self.learner.findings else "vacuous"
        elif self._checker:
            found["plans"] = self._checker.plans(end.plans, end.intervals)
            if self.plans[-1]["intervals"] != "not checked":
                found["intervals"] = self._checker.intervals(end.intervals)
        return found

    def _check_inner_plan(self, episode: int, inner: InnerPlan) -> None:
        checker, learner = self._checker_for(inner), inner.learner
        interval = inner.now.intervals + 1
        with without_drawing(learner.rng):
            believed = method_of(learner, "estimates")(inner.experience)
            lower = checked_values(learner) if believed is None else None
        audited = checker.audit(inner.plan, believed, inner.experience, interval)
        if lower is not None:  # those of the first step, from a learner that says no more
            audited.findings["optimism"] = at_most(lower[None], audited.optimal, "state")
            audited = audited._replace(lower=lower)
        audited.findings["plans"] = checker.plans(len(self.plans) + 1, interval)
        self._record(inner.now.episodes + 1, audited)

    def _checker_for(self, inner: InnerPlan) -> Admissibility:
        """Algorithm 4 gives ULCVI another task whenever a state becomes known."""
        task, constants = inner.learner.briefing, self.constants
        if self._checker is None or self._checker.truth.task is not task:
            active = np.ones(self.problem.states, bool) if inner.active is None else inner.active
            if inner.b_star is not None:
                constants = constants._replace(b_star=max(inner.b_star, 1 / constants.episodes))
            self._checker = Admissibility(Truth(self.problem, task, active), constants)
        return self._checker

    def _record(self, episode: int, audited: Audited, is_plan: bool = True) -> None:
        row: Row = {"plan": len(self.plans) + 1 if is_plan else None, "episode": episode}
        verdicts = dict.fromkeys(CHECKS, "not checked")
        for name, found in audited.findings.items():
            if isinstance(found, Violation):
                self.violations.append(row | self._described(name, found))
            verdicts[name] = "fails" if isinstance(found, Violation) else found
        values = {
            "j_lower": audited.lower,
            "j_star": audited.optimal if is_plan else None,
            "policy_cost": audited.played,
            "j_upper": audited.upper,
        }
        row |= {name: self._from_the_start(by_state) for name, by_state in values.items()}
        row["accurate_pairs"] = audited.accurate_pairs
        row["inaccurate_visits"] = audited.inaccurate_visits
        self.plans.append(row | verdicts)

    def _from_the_start(self, values: Floats | None) -> float | None:
        problem = self.problem
        return None if values is None else float(problem.start @ values) * problem.cost_scale

    def _described(self, check: str, found: Violation) -> Row:
        problem = self.problem
        unit = problem.cost_scale ** _POWER_OF_COST.get(found.part or check, 0)
        state = found.state if found.pair is None else problem.state_of_pair[found.pair]
        return {
            "check": check,
            "part": found.part,
            "step": found.step,
            "state": "" if state is None else problem.state_names[state],
            "action": "" if found.pair is None else problem.action_names[found.pair],
            "value": float(found.value * unit),
            "bound": float(found.bound * unit),
        }
