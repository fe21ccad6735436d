"""The contract between learners and engines: what a learner is told, sees and hands back."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.errors import InputError
from sspreg.experience import Experience
from sspreg.numerics.arrays import Bools, Floats, Ints

NEVER = 2**63 - 1  # a limit that is not reached


@dataclass(frozen=True, eq=False)
class Briefing:
    """The sizes of the problem, and the prior knowledge that the learner's config declares.

    States are 0 to `states` − 1 and the goal is `states`. Action a of state s is *pair*
    `first_pair[s] + a`. All costs are scaled to lie in [0, 1].
    """

    first_pair: Ints
    start: int | None = None  # the start state, unless it is random
    costs: Floats | None = None  # each pair's mean cost, with `known_costs: true`
    told: Mapping[str, float] = field(default_factory=dict)

    @property
    def states(self) -> int:
        return len(self.first_pair) - 1

    @property
    def pairs(self) -> int:
        return int(self.first_pair[-1])

    @cached_property
    def actions(self) -> Ints:
        """The number of actions of each state."""
        return np.diff(self.first_pair)

    @cached_property
    def most_actions(self) -> int:
        """The papers' A."""
        return int(self.actions.max())

    @property
    def b_star(self) -> float:
        return self._declared("b_star")

    @property
    def t_star(self) -> float:
        return self._declared("t_star")

    @property
    def episodes(self) -> int:
        return int(self._declared("episodes"))

    def _declared(self, key: str) -> float:
        if key not in self.told:
            raise InputError(f"The learner needs algo.{key}: set it to exact or to a number.")
        return self.told[key]


@dataclass(frozen=True, eq=False, kw_only=True)
class FiniteHorizonBriefing(Briefing):
    """What a finite-horizon learner is told, whether by the reduction or by a user."""

    horizon: int
    terminal_costs: Floats  # for each state; the goal's is 0
    bound: float  # on the optimal cost from any state at any step
    delta_share: float = 1.0  # the part of its own δ that the learner may spend


@dataclass(frozen=True, eq=False)
class Plan:
    """A policy, and when the engine must ask for the next one.

    policy: an action for each state, or one such row for each step of an interval, or None for a
        uniformly random action at every step.
    visit_limits: for each pair, the total number of visits at which the plan expires.
    horizon: the length of an interval, after which the rows start again. The goal also ends an
        interval. By default it is the number of rows, or unbounded for a single flat row.
    layer_ends: lets steps share rows: row i is played until `layer_ends[i]` steps have been made.
    finish_interval: a visit limit ends the plan with the interval, rather than at once.
    episodes, intervals: the plan expires after this many.
    hand_back: for each state, whether arriving in it ends the plan.
    resumed: this is an earlier plan taken up again, not to be counted as a new one.
    """

    policy: NDArray[np.integer[Any]] | None
    visit_limits: NDArray[Any] | None = None
    horizon: int | None = None
    layer_ends: Ints | None = None
    finish_interval: bool = False
    episodes: int | None = None
    intervals: int | None = None
    hand_back: Bools | None = None
    resumed: bool = False


class Situation(NamedTuple):
    """Where play stands when a plan is asked for."""

    state: int
    episodes: int  # finished so far
    steps: int
    intervals: int
    latest: Experience  # the part of the experience that the last plan gathered


class Learner:
    """What the three kinds of learner share. Config keys arrive as further keyword arguments."""

    revision = 1  # of a built-in learner: raised whenever one config and seed give another result
    unit_free = False  # whether it plays alike in every unit of cost
    leaves_free_loops = True  # False if it assumes that every loop costs something

    def __init__(self, briefing: Briefing, rng: np.random.Generator) -> None:
        self.briefing, self.rng = briefing, rng

    def details(self, episodes: int) -> dict[str, float | None]:
        """Return figures to record with the seed's result, after `episodes` episodes.

        Those whose names start with `b_star` are costs, and are recorded in the problem's units.
        """
        return {}

    def trace(self) -> dict[str, float | None]:
        """Return figures to record at every checkpoint of a run with `trace=true`."""
        return {}

    def optimistic_values(self) -> Floats | None:
        """Return the value of each state that an optimistic learner now goes by."""
        return None

    def caveat(self, steps: float) -> str | None:
        """Say why nothing can be learnt in about this many steps, if that is so."""
        return None


def optional_answer(learner: Learner, method: str) -> Any:
    """Call an optional method, unless the learner uses its name for another thing, as `trace`."""
    own = getattr(learner, method)
    try:
        inspect.signature(own).bind()
    except TypeError:
        return getattr(Learner, method)(learner)
    return own()


class Planner(Learner, ABC):
    """A learner that holds a policy until its plan expires. It runs on both engines."""

    @abstractmethod
    def plan(self, experience: Experience, now: Situation) -> Plan: ...


class FiniteHorizonLearner(Learner, ABC):
    """A learner for episodes of H steps. The reduction turns it into a planner for an SSP."""

    briefing: FiniteHorizonBriefing

    @abstractmethod
    def plan(self, experience: Experience, interval: int) -> Plan:
        """Return the plan from interval number `interval` on, counting from 1."""


class Agent(Learner, ABC):
    """A learner that is asked for an action at every step."""

    @abstractmethod
    def act(self, state: int) -> int: ...

    @abstractmethod
    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        """Learn from a step. The episode has ended if `next_state == self.briefing.states`."""

    def final_actions(self) -> Ints | None:
        """Return the action that it now thinks best in each state, if it can say."""
        return None


class CompiledAgent(Agent, ABC):
    """An agent whose `act` and `observe` are compiled by numba, with the functions that they call.

    In them, `self` holds arrays, numbers, `rng` and `briefing`. Only arrays' entries can change.
    """

    compiled = True  # or else the same code runs in Python, and gives the same curve


class KernelAgent(Agent):
    """A built-in agent, whose two methods are cached kernels that see only its `memory`.

    `update` returns True to have `attend` called before the next step.
    """

    memory: Any
    choose: Callable[[Any, int], int]
    update: Callable[[Any, int, int, float, int], bool]

    def attend(self) -> None:
        """Do what compiled code cannot, such as taking more memory."""

    def act(self, state: int) -> int:
        return self.choose(self.memory, state)

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        if self.update(self.memory, state, action, cost, next_state):
            self.attend()


class SteppingPlanner(KernelAgent, Planner):
    """An agent that becomes a planner for good when `attend` sets `holds_plans`.

    It decides from its experience alone, so every engine gives the same law.
    """

    holds_plans = False
