"""The audit of one seed: it watches the play, and keeps a row for each plan and each violation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sspreg.algos.reduction import Intervals
from sspreg.algos.unknown_b import UnknownB
from sspreg.engine.simulate import Trial
from sspreg.experiment.audit.admissibility import Admissibility, Audited, Constants
from sspreg.experiment.audit.checks import CHECKS, Finding, Violation, at_most
from sspreg.experiment.audit.truth import Truth
from sspreg.learning.experience import Experience
from sspreg.learning.learners import (
    FiniteHorizonLearner,
    Learner,
    checked_values,
    optional_answer,
    without_drawing,
)
from sspreg.learning.plan import Plan, Situation
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Floats

MAX_SIZE = 5_000_000  # the horizon times the problem's outcomes
# The checks and parts that compare costs or their squares, which are shown in the problem's unit
_POWER_OF_COST = dict.fromkeys(("greedy", "optimism", "pessimism", "b_star_estimate"), 1)
_POWER_OF_COST |= dict.fromkeys(("E^c", "E^cv", "E^pv1", "E^pv2"), 1) | {"second_moment": 2}

Row = dict[str, Any]


class Auditor:
    """It reads the learner and the true model, and changes neither."""

    def __init__(
        self, learner: Learner, problem: SSP, optimal: Floats, constants: Constants
    ) -> None:
        self.learner, self.problem, self.constants = learner, problem, constants
        self.optimal = optimal / problem.cost_scale
        self.plans: list[Row] = []
        self.violations: list[Row] = []
        self._checker: Admissibility | None = None
        self._has_intervals = isinstance(learner, Intervals | UnknownB)
        if isinstance(learner, Intervals | UnknownB):
            learner.watch = self._finite_horizon_plan

    def look(self, episode: int, policy_cost: Callable[[], float | None]) -> None:
        """Check a learner that has no intervals: after a plan, or an agent at a checkpoint."""
        if self._has_intervals:
            return
        with without_drawing(self.learner.rng):
            lower, cost = checked_values(self.learner), policy_cost()
        found = {} if lower is None else {"optimism": at_most(lower, self.optimal, "state")}
        self._record(episode, Audited(found, lower, self.optimal, None))
        self.plans[-1]["policy_cost"] = cost

    def conclude(self, trial: Trial) -> None:
        """Add a last row, for the statements about the whole seed."""
        found: dict[str, Finding] = {}
        if self._checker and isinstance(self.learner, Intervals):
            found["plans"] = self._checker.plans(trial.plans, trial.intervals)
            if self.plans[-1]["intervals"] != "not checked":
                found["intervals"] = self._checker.intervals(trial.intervals)
        if isinstance(self.learner, UnknownB):
            findings = self.learner.findings
            bounds = [
                findings[s].estimate if s in findings else np.inf for s in range(len(self.optimal))
            ]
            checked = at_most(self.optimal, np.array(bounds), "state")
            found["b_star_estimate"] = checked if findings else "vacuous"
        if found:
            self._record(
                trial.final.episode, Audited(found, None, self.optimal, None), is_plan=False
            )

    def _finite_horizon_plan(
        self, learner: FiniteHorizonLearner, experience: Experience, now: Situation, plan: Plan
    ) -> None:
        checker = self._checker_for(learner)
        with without_drawing(learner.rng):
            believed = optional_answer(learner, "estimates", experience)
            lower = checked_values(learner) if believed is None else None
        audited = checker.audit(plan, believed, experience, now.intervals + 1)
        if lower is not None:  # those of the first step, from a learner that says no more
            audited.findings["optimism"] = at_most(lower[None], audited.optimal, "state")
            audited = audited._replace(lower=lower)
        audited.findings["plans"] = checker.plans(len(self.plans) + 1, now.intervals + 1)
        self._record(now.episodes + 1, audited)

    def _checker_for(self, learner: FiniteHorizonLearner) -> Admissibility:
        """Algorithm 4 gives ULCVI another task whenever a state becomes known."""
        if self._checker is None or self._checker.truth.task is not learner.briefing:
            active, constants = np.ones(self.problem.states, bool), self.constants
            if isinstance(self.learner, UnknownB):
                active = self.learner.known.copy()
                b_star = max(self.learner.estimate, 1 / constants.episodes)
                constants = constants._replace(b_star=b_star)
            self._checker = Admissibility(Truth(self.problem, learner.briefing, active), constants)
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
