"""Watching a seed as it is played. Its curves, a trace, an audit and a replay are observers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sspreg.engine.players import Player
from sspreg.support.numerics.arrays import Ints

Rows = list[dict[str, Any]]
PolicyCost = Callable[[], float | None]  # infinite if the policy is improper, and None if not known


class Point(NamedTuple):
    """The totals at the end of an episode. On a simulator, a regret that is not known is NaN."""

    episode: int
    steps: int
    cost: float
    regret: float
    pseudo_regret: float


class Checkpoint(NamedTuple):
    """How play stands at the end of an episode, or where it was stopped."""

    point: Point
    intervals: int
    plans: int
    policy_cost: PolicyCost = lambda: None
    outcomes: Ints | None = None  # the count of each outcome, valid until play goes on


class Observer:
    """It may read the learner and the true model, and must change neither."""

    needs_whole_plans = False  # rather than amendments, which give the same play
    needs_every_step = False  # play then pauses after each one

    def planned(self, episode: int, policy_cost: PolicyCost) -> None:
        """The learner has made a plan in this episode."""

    def paused(self, player: Player) -> None:
        """Play is about to begin, or has gone on for a moment under one plan."""

    def reached(self, checkpoint: Checkpoint) -> None:
        """Play has come to a checkpoint."""

    def tables(self, end: Checkpoint | None) -> dict[str, Rows]:
        """Return the rows for each file. With no `end`, play goes on in another thread."""
        return {}
