"""The reduction from SSP to finite horizon (the paper's Algorithm 1), over any learner.

paper/algorithm_1.py has it as printed. Here `finite_horizon_task` is its line 2, and the loop of
lines 4 to 16 is a `Plan`, which learning/follower.py or an engine plays.
"""

import math
from collections.abc import Callable

import numpy as np

from sspreg.algos.parts.settings import ReductionSettings
from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Amender, Excerpt, InnerPlan, IntervalPlanner
from sspreg.learning.learners import FiniteHorizonLearner, method_of
from sspreg.learning.plan import Plan, Situation
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools, Floats

MAX_HORIZON = 10**7

MakeLearner = Callable[[FiniteHorizonBriefing, np.random.Generator], FiniteHorizonLearner]


class Intervals(IntervalPlanner, Amender):
    """Plays a finite-horizon learner in intervals that end at the goal or after H steps."""

    def __init__(self, learner: FiniteHorizonLearner) -> None:
        super().__init__(learner.briefing, learner.rng)
        self.learner = learner

    def plan(self, experience: Experience, now: Situation) -> Plan:
        plan = self.learner.plan(experience, now.intervals + 1)
        if not isinstance(plan, Plan):
            return plan  # the engine says what is wrong with it
        plan = Plan(**vars(plan))  # a copy, made several times as fast as by `replace`
        plan.horizon, plan.finish_interval = self.learner.briefing.horizon, True
        self.inner_plan = InnerPlan(self.learner, experience, now, plan)
        return plan

    def can_amend(self, steps: int) -> bool:
        return isinstance(self.learner, Amender) and self.learner.can_amend(steps)

    def amend(self, played: Excerpt, interval: int) -> Plan:
        assert isinstance(self.learner, Amender)
        return self.learner.amend(played, interval)

    def details(self, episodes: int) -> dict[str, float | None]:
        return {"horizon": self.learner.briefing.horizon, **self.learner.details(episodes)}

    def trace(self) -> dict[str, float | None]:
        return method_of(self.learner, "trace")()

    def optimistic_values(self) -> Floats | None:
        return method_of(self.learner, "optimistic_values")()

    def caveat(self, steps: float) -> str | None:
        return self.learner.caveat(steps)


def reduction(
    briefing: Briefing,
    rng: np.random.Generator,
    make_learner: MakeLearner,
    settings: ReductionSettings,
) -> Intervals:
    """Return the SSP learner that the reduction makes of a finite-horizon learner."""
    everywhere = np.ones(briefing.states, dtype=bool)
    task = finite_horizon_task(briefing, settings, briefing.b_star, everywhere, delta_share=1 / 4)
    return Intervals(make_learner(task, rng))


def horizon_of(t_star: float, episodes: int, factor: float) -> int:
    """H = ⌈8 T* ln 8K⌉, where the first 8 is `factor`."""
    return math.ceil(factor * t_star * math.log(8 * episodes))


def finite_horizon_task(
    briefing: Briefing, settings: ReductionSettings, b_star: float, known: Bools, delta_share: float
) -> FiniteHorizonBriefing:
    """The terminal cost is 8B* in the `known` states, and the bound is 9B*."""
    horizon = horizon_of(briefing.t_star, briefing.episodes, settings.horizon_factor)
    if horizon > MAX_HORIZON:
        raise InputError(
            f"algo.t_star is {briefing.t_star:.3g}, for which the reduction's horizon would be "
            f"{horizon:.3g} steps. The limit is {MAX_HORIZON:,}."
        )
    b_star = max(b_star, 1 / briefing.episodes)  # still a bound, and one that can be divided by
    return FiniteHorizonBriefing(
        briefing.first_pair,
        costs=briefing.costs,
        told=briefing.told,
        horizon=horizon,
        terminal_costs=np.where(known, settings.terminal_factor * b_star, 0.0),
        bound=settings.bound_factor * b_star,
        delta_share=delta_share,
    )
