"""The kinds of learner: the base classes from which users derive their own."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import numpy as np

from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.experience import Experience
from sspreg.learning.plan import Plan, PlanEstimates, Situation
from sspreg.support.errors import LearnerError
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.schema import IdleKeys


class Traits(NamedTuple):
    """What a built-in learner declares of itself. No code outside algos/ goes by its name."""

    # The optimum is handed the solver's policy, and a control acts without learning.
    role: Literal["learner", "optimum", "control"] = "learner"
    theorem: Literal["known_b", "unknown_b"] | None = None  # the paper's bound that speaks of it
    # The settings in which it has a guarantee, if it plays with its printed or proven constants
    guaranteed_in: tuple[Literal["ssp", "finite_horizon"], ...] = ()
    terms: tuple[tuple[str, str], ...] = ()  # the keys that can switch a term off, with its name
    optional: tuple[str, ...] = ()  # the numbers that its printed constants use, if they are known


class Learner:
    """What the three kinds of learner share. Config keys arrive as further keyword arguments."""

    revision = 1  # of a built-in learner: raised whenever one config and seed give another result
    unit_free = False  # whether it plays alike in every unit of cost
    leaves_free_loops = True  # False if it assumes that every loop costs something
    cost_figures: tuple[str, ...] = ("b_star*",)  # the `details` that are costs; * is any text
    idle_keys: tuple[IdleKeys, ...] = ()  # of a built-in learner
    traits = Traits()  # likewise

    def __init__(self, briefing: Briefing, rng: np.random.Generator) -> None:
        self.briefing, self.rng = briefing, rng

    @classmethod
    def revision_for(cls, algo: Mapping[str, Any], has_free_steps: bool) -> int:
        """Return the revision under one config, where a change has not concerned them all."""
        return cls.revision

    @classmethod
    def leaves_free_loops_with(cls, algo: Mapping[str, Any]) -> bool:
        return cls.leaves_free_loops

    def details(self, episodes: int) -> dict[str, float | None]:
        """Return numbers to record with the seed's result, after `episodes` episodes.

        Those named in `cost_figures` are recorded in the problem's own unit of cost.
        """
        return {}

    def trace(self) -> dict[str, float | None]:
        """Return numbers to record at every checkpoint of a run with `trace=true`."""
        return {}

    def optimistic_values(self) -> Floats | None:
        """Return the value of each state that an optimistic learner now goes by."""
        return None

    def caveat(self, steps: float) -> str | None:
        """Say why nothing can be learnt in about this many steps, if that is so."""
        return None


def is_built_in_class(kind: type) -> bool:
    return kind.__module__.startswith("sspreg.")


def traits_of(kind: Any) -> Traits:
    """A user's class declares nothing, whatever it is called and whatever it derives from."""
    return kind.traits if is_built_in_class(kind) else Traits()


def method_of(learner: Learner, name: str) -> Any:
    """Return an optional method. A learner may have taken its name, as for an eligibility trace."""
    if not callable(method := getattr(learner, name)):
        raise LearnerError(
            f"self.{name} of {type(learner).__name__} is no method, and sspreg calls {name}() in "
            "this run. Rename yours"
        )
    return method


def checked_values(learner: Learner) -> Floats | None:
    """Return a learner's `optimistic_values`, without the goal's."""
    if (values := method_of(learner, "optimistic_values")()) is None:
        return None
    states = learner.briefing.states
    if np.shape(values) not in ((states,), (states + 1,)):
        raise LearnerError("optimistic_values() must give a number for each state")
    return np.asarray(values, float)[:states]


@contextmanager
def without_drawing(rng: np.random.Generator) -> Iterator[None]:
    """A learner may break ties at random when asked for its policy. That must change no curve."""
    state = rng.bit_generator.state
    yield
    rng.bit_generator.state = state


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

    def estimates(self, experience: Experience) -> PlanEstimates | None:
        """Return the estimates behind the plan just made from `experience`, for an audit."""
        return None


class Agent(Learner, ABC):
    """A learner that is asked for an action at every step."""

    @abstractmethod
    def act(self, state: int) -> int: ...

    @abstractmethod
    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        """Learn from a step. The episode has ended if `next_state == self.briefing.states`."""

    def final_actions(self) -> Ints | Floats | None:
        """Return its present policy, if it can say.

        That is an action for each state or, as floats, the probability of each pair in its state.
        """
        return None

    def restart(self) -> None:
        """Take note that an episode was broken off before the goal, as at a time limit."""


class CompiledAgent(Agent, ABC):
    """An agent whose `act` and `observe` are compiled by numba, with the functions that they call.

    In them, `self` holds arrays, numbers, `rng` and `briefing`. Only arrays' entries can change.
    """

    compiled = True  # or else the same code runs in Python, and gives the same curve
