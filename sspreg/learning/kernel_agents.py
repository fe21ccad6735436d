"""The base classes of the built-in agents, whose steps run in compiled code."""

from collections.abc import Callable
from typing import Any

from sspreg.learning.learners import Agent, Planner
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

    idle_keys: tuple[IdleKeys, ...] = ()
    holds_plans = False
