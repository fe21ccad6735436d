"""`starts=worst`: each episode starts where the plan that will play it loses most.

The adversary chooses again whenever a plan is made, so the episodes of one plan stay independent
and can be leapt. An agent has no plans, and is asked for its policy at geometrically spaced
episodes. Of equally bad states, the one of the lowest number is chosen.

A plan that is made between two episodes may itself depend on the start. So the order is this:

1. A copy of the planner is asked what it would do, if the episode started where the last one did.
2. The episode starts where that plan loses most.
3. The planner itself is asked, and is told that start.

A planner that ignores the start gives one plan both times, and is asked only once.
"""

import copy
import math

import numpy as np

from sspreg.engine.players import Player
from sspreg.engine.rules import mixture_of, translate
from sspreg.engine.step import STATE
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Delegator
from sspreg.learning.learners import Planner, is_built_in_class, without_drawing
from sspreg.learning.plan import NEVER, Situation
from sspreg.problem.finite_horizon import FiniteHorizonSolution
from sspreg.problem.policies import Mixture, Policy, policy_losses
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Floats

_SPACING = 1.1  # between the episodes at which an agent is asked


def worst_state(losses: Floats) -> int:
    """Losses that differ only by rounding count as equal."""
    return int(np.argmax(losses >= losses.max() * (1 - 1e-9)))


def first_start(solution: Solution, intervals: FiniteHorizonSolution | None) -> int:
    """Before a learner has any policy, it is taken to act uniformly at random."""
    assert solution.problem is not None
    uniform = Mixture.uniform(solution.problem.pairs)
    if intervals:
        return worst_state(intervals.excess(uniform, np.array([intervals.horizon])))
    return worst_state(policy_losses(solution.problem, uniform, solution.gaps))


class _OptimalCosts:
    """Sums J*(start) over the episodes. Many in a row have the same start."""

    def __init__(self, values: Floats, start: int) -> None:
        self._values: list[float] = values.tolist()
        self._start, self._since = start, 0  # the present start, and the episodes before it
        self._earlier_total = 0.0  # of those episodes
        self._latest_value = 0.0  # of the last of them, which may be under way

    def change(self, start: int, after: int) -> None:
        """Take note that the episodes `after` so many have this start."""
        if after > self._since:
            self._latest_value = self._values[self._start]
            self._earlier_total += (after - self._since) * self._latest_value
        self._start, self._since = start, after

    def total(self, finished: int) -> float:
        if finished < self._since:
            return self._earlier_total - self._latest_value
        return self._earlier_total + (finished - self._since) * self._values[self._start]


class Adversary(Player):
    """Plays another player, whose engine has been given the first start."""

    def __init__(
        self,
        player: Player,
        solution: Solution,
        intervals: FiniteHorizonSolution | None,
        optimal_values: Floats,
        rng: np.random.Generator,
    ) -> None:
        """A learner with `intervals` is judged by one interval's cost, with the terminal cost."""
        assert player.play.start is not None
        self.player, self.gaps, self.intervals = player, solution.gaps, intervals
        self.play, self.meter, self._rng = player.play, player.meter, rng
        self._optimal = _OptimalCosts(optimal_values, player.play.start)
        self.meter.optimal_total = self._optimal.total
        self._next_question = 0  # the episodes after which an agent is next asked
        self._is_open = False  # whether the start of the episode about to be played is still free

    def advance(self, episodes: int, steps: int) -> None:
        self._is_open = self.play.between_episodes
        if self.player.renew(self._rehearse):
            self.play, self._next_question = self.player.play, NEVER
            self._choose(self.player.policy())
        elif self.play.episodes >= self._next_question:
            self._next_question = max(
                math.ceil(_SPACING * self.play.episodes), self.play.episodes + 1
            )
            with without_drawing(self._rng):
                self._choose(self.player.policy())
        self.player.advance(min(episodes, self._next_question), steps)

    def _rehearse(self, planner: Planner, experience: Experience, now: Situation) -> Situation:
        """Fix the start before a planner that may depend on it is asked."""
        if not (self._is_open and (twin := _twin(planner))):
            return now
        first_pair, plan = self.play.problem.first_pair, twin.plan(experience, now)
        rules = translate(plan, first_pair, experience.visits, None)
        policy = mixture_of(plan, first_pair) or rules.rows[0] - first_pair[:-1]
        self._choose(twin.final_actions() if isinstance(twin, Delegator) else policy)
        self._is_open = False
        return now._replace(state=self.play.clock.item(STATE))

    def _choose(self, policy: Policy | None) -> None:
        if policy is None:
            return
        play = self.play
        if self.intervals is None:
            losses = policy_losses(play.problem, policy, self.gaps)
        else:
            losses = self.intervals.excess(play.mixture or play.rules.rows, play.rules.layer_ends)
        start, has_begun = worst_state(losses), not play.between_episodes
        if has_begun and self._is_open:
            play.move_start(start)
        else:
            play.start_in(start)
        self._optimal.change(start, after=play.episodes + (has_begun and not self._is_open))

    def catch_up(self) -> None:
        self.player.catch_up()

    def policy(self) -> Policy | None:
        return self.player.policy()

    def policy_cost(self, policy: Policy | None) -> float | None:
        return self.player.policy_cost(policy)


def _twin(planner: Planner) -> Planner | None:
    """Return a copy to rehearse with, unless the planner ignores the start or cannot be copied."""
    if is_built_in_class(type(planner)) and not isinstance(planner, Delegator):
        return None
    try:
        return copy.deepcopy(planner, {id(planner.briefing): planner.briefing})
    except Exception:  # it holds something like an open file
        return None
