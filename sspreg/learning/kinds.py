"""The further kinds of built-in learner, which the engines play in ways of their own."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from sspreg.learning.experience import Experience
from sspreg.learning.learners import Agent, FiniteHorizonLearner, Planner
from sspreg.learning.plan import Plan, Situation
from sspreg.support.numerics.arrays import Bools, Floats, Ints, entries_of
from sspreg.support.schema import IdleKeys


class KernelAgent(Agent):
    """A built-in agent, whose two methods are cached kernels that see only its `memory`.

    `update` returns True to have `attend` called before the next step.
    """

    idle_keys: tuple[IdleKeys, ...] = (
        IdleKeys(["engine"], lambda c: c["engine"] == "leap", "this learner cannot leap"),
    )
    memory: Any
    choose: Callable[[Any, int], int]
    update: Callable[[Any, int, int, float, int], bool]

    def drawn_among(self) -> Floats | None:
        """Return its Q of each pair, if it breaks ties between the least of them at random."""
        return None

    def attend(self) -> None:
        """Do what compiled code cannot, such as taking more memory."""

    def act(self, state: int) -> int:
        return self.choose(self.memory, state)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        if self.update(self.memory, state, action, cost, next_state):
            self.attend()


@dataclass(eq=False)
class Excerpt(Experience):
    """All experience of some states. Its pairs are numbered from 0, but next states are not."""

    of_states: Ints  # in rising order
    first_pair: Ints  # where each of those states begins among the excerpt's pairs
    pairs: Ints  # the number that each of its pairs has in the problem
    all_visits: Ints  # of every pair of the problem; they hold only until the next step
    all_steps: int

    @property
    def mean_visits(self) -> float:
        return self.all_steps / len(self.all_visits)


class InnerPlan(NamedTuple):
    """A plan of a finite-horizon learner, with what it was made from."""

    learner: FiniteHorizonLearner
    experience: Experience
    now: Situation
    plan: Plan
    active: Bools | None = None  # the states that it does not take for the goal, if not all
    b_star: float | None = None  # the estimate that it was given, if B* is not known


class IntervalPlanner(Planner):
    """A planner that has a finite-horizon learner make its plans, or some of them."""

    inner_plan: InnerPlan | None = None  # the latest that was made whole, and not by amending


class Finding(NamedTuple):
    episodes: int  # those finished when a state was closed
    estimate: float  # the bound on its optimal cost


class Delegator(Planner):
    """A planner that leaves some episodes to other planners, as the paper's Algorithm 4 does.

    Its main planner plays until the goal or an *open* state, whose delegate ends the episode.
    Each of them sees only its own steps. `plan` has them take turns. The other methods let an
    engine play them apart, which has the same distribution and can leap.
    """

    warmup: int  # the episodes that a state's delegate plays before that state is closed
    findings: dict[int, Finding]  # for each closed state

    @abstractmethod
    def open_episodes(self) -> Ints:
        """Return how many more episodes each state's delegate is to finish."""

    @abstractmethod
    def main_plan(self, own: Experience, now: Situation) -> Plan:
        """Return a new plan of the main planner, which hands back in the open states."""

    @abstractmethod
    def delegate_plan(self, state: int, own: Experience, now: Situation) -> Plan:
        """Return a new plan of a state's delegate."""

    @abstractmethod
    def at_play(self) -> tuple[str, int | None]:
        """While they take turns, return the name of the one that plays, and its state if any."""

    @abstractmethod
    def credit(self, now: Situation) -> None:
        """While they take turns, give what the last plan gathered to the planner that played it."""

    @abstractmethod
    def final_actions(self) -> Ints:
        """Return its policy. In an open state, that is what the state's own delegate would do."""

    @abstractmethod
    def note_delegate(self, state: int, episodes: int, cost: float, all_episodes: int) -> None:
        """Take note of a delegate's totals, at a time when `all_episodes` have ended."""


class IntervalAgent(Agent):
    """An agent that follows plans of its own, in intervals of at most H steps."""

    @abstractmethod
    def held_plan(self) -> tuple[object, int]:
        """Return the plan in play, which is another object after each planning, and H."""


class SteppingPlanner(KernelAgent, Planner):
    """An agent that becomes a planner for good when `attend` sets `holds_plans`.

    It decides from its experience alone, so every engine gives the same law.
    """

    idle_keys: tuple[IdleKeys, ...] = ()
    holds_plans = False


def makes_plans(kind: type) -> bool:
    """Whether a learner ever holds a plan, without which the engine cannot leap."""
    return not issubclass(kind, Agent) or issubclass(kind, SteppingPlanner)


def excerpt(whole: Experience, first_pair: Ints, states: Ints) -> Excerpt:
    own_first_pair, pairs = entries_of(first_pair, states)
    first, listed = entries_of(whole.first, pairs)
    sums = whole.visits[pairs], whole.cost_sum[pairs], whole.cost_square_sum[pairs]
    moves = first, whole.next_state[listed], whole.count[listed]
    place = states, own_first_pair, pairs
    return Excerpt(whole.states, *sums, *moves, *place, whole.visits, whole.steps)


class Amender(ABC):
    """A learner whose `plan` sometimes only amends its last plan. Both ways give the same plan.

    On a large problem a plan may last a hundred steps, and touch few of the states. An amender is
    shown only their experience, at a cost that does not grow with S.
    """

    @abstractmethod
    def can_amend(self, steps: int) -> bool:
        """Whether a plan made after this many steps changes only the states played since."""

    @abstractmethod
    def amend(self, played: Excerpt, interval: int) -> Plan:
        """Return the actions of the excerpt's states, and the visit limits of its pairs."""
