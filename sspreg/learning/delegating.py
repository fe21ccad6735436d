"""A planner that leaves some episodes to other planners, as the paper's Algorithm 4 does."""

from abc import abstractmethod

from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Ints


class Delegator(Planner):
    """Its main planner plays until the goal or an *open* state, whose delegate ends the episode.

    Each of them sees only its own steps. `plan` has them take turns. The other methods let an
    engine play them apart, which has the same distribution and can leap.
    """

    warmup: int  # the episodes that a state's delegate plays before that state is closed

    @abstractmethod
    def open_episodes(self) -> Ints:
        """Return how many more episodes each state's delegate is to finish."""

    @abstractmethod
    def main_plan(self, own: Experience, now: Situation) -> Plan:
        """Return a new plan of the main planner, which hands back in the open states."""

    @abstractmethod
    def new_delegate(self) -> Planner: ...

    @abstractmethod
    def note_delegate(self, state: int, episodes: int, cost: float, all_episodes: int) -> None:
        """Take note of a delegate's totals, at a time when `all_episodes` have ended."""
