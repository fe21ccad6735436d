"""A learner together with the engine that plays it and the meter that reads its regret.

There is one class for each way in which a learner decides: by plans, by steps, or first by steps
and then by plans.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

from sspreg.engine.agents import AgentPlay
from sspreg.engine.play import Play
from sspreg.engine.regret import FiniteHorizonMeter, RegretMeter
from sspreg.engine.rules import checked_policy
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Amender, Delegator, SteppingPlanner
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Situation
from sspreg.problem.policies import Policy
from sspreg.problem.solver import Solution

# Is shown what a planner is about to be shown, and may put play into another state
Preview = Callable[[Planner, Experience, Situation], Situation]


def first_row(play: Play) -> Policy:
    """Return what the present plan does at the first step of an interval."""
    return play.mixture or play.rules.rows[0] - play.problem.first_pair[:-1]


class Player(ABC):
    play: Play
    meter: RegretMeter | FiniteHorizonMeter

    @abstractmethod
    def advance(self, episodes: int, steps: int) -> None:
        """Play for a moment, at most until the totals of `episodes` or `steps` are reached."""

    def renew(self, preview: Preview | None = None) -> bool:
        """Ask for a plan if one is due, as `advance` would. Return whether there is a new one."""
        return False

    def catch_up(self) -> None:
        """Tell the learner what it would otherwise hear only when it is next asked for a plan."""
        return

    @abstractmethod
    def policy(self) -> Policy | None:
        """Return the present policy, unless the learner does not say it."""

    def policy_cost(self, policy: Policy | None) -> float | None:
        """Return the cost of what `policy` gave: infinite if improper, and None if not known."""
        return None if policy is None else self.meter.policy_cost(policy)


class PlanPlayer(Player):
    def __init__(
        self,
        planner: Planner,
        play: Play,
        meter: RegretMeter | FiniteHorizonMeter,
        may_amend: bool = True,
    ) -> None:
        self.planner, self.play, self.meter = planner, play, meter
        self._amender = planner if may_amend and isinstance(planner, Amender) else None
        self._delegator = planner if isinstance(planner, Delegator) else None

    def advance(self, episodes: int, steps: int) -> None:
        if self.play.expired:
            self.renew()
        self.play.advance(episodes, steps)

    def renew(self, preview: Preview | None = None) -> bool:
        if not self.play.expired:
            return False
        self.meter.plan_ends()
        self.next_plan(preview)
        self.meter.plan_begins()
        return True

    def next_plan(self, preview: Preview | None) -> None:
        planner, play, amender = self.planner, self.play, self._amender
        if amender and amender.can_amend(play.steps):
            played = play.excerpt()
            play.amend(played, amender.amend(played, play.intervals + 1))
        else:
            now = play.situation()
            if preview:
                now = preview(planner, play.experience, now)
            play.begin(planner.plan(play.experience, now))

    def catch_up(self) -> None:
        if self._delegator and self.play.expired:
            self._delegator.credit(self.play.take_stock())

    def policy(self) -> Policy | None:
        return self._delegator.final_actions() if self._delegator else first_row(self.play)


class AgentPlayer(Player):
    play: AgentPlay

    def __init__(self, play: AgentPlay, solution: Solution) -> None:
        self.play, self.meter = play, RegretMeter(play, solution)

    def advance(self, episodes: int, steps: int) -> None:
        self.play.advance(episodes, steps)

    def policy(self) -> Policy | None:
        answer = self.play.agent.final_actions()
        return None if answer is None else checked_policy(answer, self.play.problem.first_pair)


class SteppingPlayer(Player):
    """Plays a learner as an agent until it holds plans, and as a planner from then on."""

    def __init__(
        self, learner: SteppingPlanner, stepping: AgentPlayer, new_engine: Callable[[], Play]
    ) -> None:
        self.learner, self.new_engine = learner, new_engine
        self.play, self.meter = stepping.play, stepping.meter
        self._phase: Player = stepping
        self._is_stepping = True

    def advance(self, episodes: int, steps: int) -> None:
        self.renew()
        self._phase.advance(episodes, steps)

    def renew(self, preview: Preview | None = None) -> bool:
        if self._is_stepping and self.learner.holds_plans:
            engine = self.new_engine()
            engine.take_over(self.play)
            self.play = self.meter.play = engine
            self._is_stepping = False
            self._phase = PlanPlayer(self.learner, engine, self.meter)
        return self._phase.renew(preview)

    def policy(self) -> Policy | None:
        return self._phase.policy()
