"""`starts=worst`: each episode starts where the learner's present policy loses most.

The adversary chooses again whenever a plan is made, so the episodes of one plan stay independent
and can be leapt. An agent has no plans, and is asked for its policy at geometrically spaced
episodes. Of equally bad states, the one of the lowest number is chosen.
"""

import math

import numpy as np

from sspreg.engine.players import Player, first_row
from sspreg.learning.learners import without_drawing
from sspreg.learning.plan import NEVER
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
        self.player, self.gaps, self.intervals = player, solution.gaps, intervals
        self.play, self.meter, self._rng = player.play, player.meter, rng
        self.meter.optimal_total = self._optimal_total
        self._values: list[float] = optimal_values.tolist()
        self._next_question = 0  # the episodes after which an agent is next asked
        self._since = 0  # the episodes that began before the present start was chosen
        self._earlier_total = 0.0  # their optimal costs
        self._latest_value = 0.0  # that of the last of them, which may be under way

    def advance(self, episodes: int, steps: int) -> None:
        if self.player.renew():
            self.play, self._next_question = self.player.play, NEVER
            self._choose(self._losses(first_row(self.play)))
        elif self.play.episodes >= self._next_question:
            self._next_question = max(
                math.ceil(_SPACING * self.play.episodes), self.play.episodes + 1
            )
            with without_drawing(self._rng):
                if (policy := self.player.policy()) is not None:
                    self._choose(self._losses(policy))
        self.player.advance(min(episodes, self._next_question), steps)

    def _losses(self, policy: Policy) -> Floats:
        if self.intervals is None:
            return policy_losses(self.play.problem, policy, self.gaps)
        rules = self.play.rules
        return self.intervals.excess(self.play.mixture or rules.rows, rules.layer_ends)

    def _choose(self, losses: Floats) -> None:
        play = self.play
        assert play.start is not None
        begun = play.episodes + (not play.between_episodes)
        if begun > self._since:
            self._latest_value = self._values[play.start]
            self._earlier_total += (begun - self._since) * self._latest_value
            self._since = begun
        play.start_in(worst_state(losses))

    def _optimal_total(self, episodes: int) -> float:
        """Return Σ J*(start) over the finished episodes."""
        assert self.play.start is not None
        if episodes < self._since:
            return self._earlier_total - self._latest_value
        return self._earlier_total + (episodes - self._since) * self._values[self.play.start]

    def policy(self) -> Policy | None:
        return self.player.policy()

    def policy_cost(self, policy: Policy | None) -> float | None:
        return self.player.policy_cost(policy)
