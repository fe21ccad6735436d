"""What a learner is told before it plays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Ints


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

    @cached_property
    def states(self) -> int:
        return len(self.first_pair) - 1

    @cached_property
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
