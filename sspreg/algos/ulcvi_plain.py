"""Plays the printed Algorithms 1 to 3 of `sspreg/paper/`, one step at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.settings import Delta
from sspreg.errors import InputError
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import Agent
from sspreg.numerics.arrays import Floats, Ints
from sspreg.paper.algorithm_1 import reduction
from sspreg.paper.algorithm_2 import ULCVI

MAX_WORK = 20_000_000  # H · S · A · S, the entries that one plan goes through


@dataclass(frozen=True, kw_only=True)
class PlainSettings:
    delta: Delta


class PlainULCVI(Agent):
    schema = PlainSettings
    ulcvi: ULCVI

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        told = briefing.episodes, briefing.b_star, briefing.t_star
        self._play = reduction(
            briefing.actions, PlainSettings(**settings).delta, *told, self._ulcvi
        )
        self._action = next(self._play)  # None between episodes

    def _ulcvi(self, actions: Ints, horizon: int, *more: Any) -> ULCVI:
        work = horizon * (len(actions) + 1) ** 2 * int(actions.max())
        if work > MAX_WORK:
            raise InputError(
                f"This problem is too large for algo=ulcvi_plain: H · S² · A is {work:,}, and the "
                f"limit is {MAX_WORK:,}. algo=ulcvi_reduction algo.constants=paper is the same "
                "algorithm, and much faster."
            )
        self.ulcvi = ULCVI(actions, horizon, *more)
        return self.ulcvi

    def act(self, state: int) -> int:
        if self._action is None:
            self._action = self._play.send(state)
        assert self._action is not None
        return self._action

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        try:
            self._action = self._play.send((cost, next_state))
        except StopIteration:  # the K episodes are over
            self._action = None

    def final_actions(self) -> Ints | None:
        return self.ulcvi.plan.policy[0, :-1] if self.ulcvi.m else None

    def optimistic_values(self) -> Floats | None:
        return self.ulcvi.plan.lower[0, :-1] if self.ulcvi.m else None

    def details(self, episodes: int) -> dict[str, float | None]:
        return {"horizon": self.ulcvi.H}

    def caveat(self, steps: float) -> str | None:
        return (
            "the printed bonus outweighs every cost for far more steps than plain Python can play. "
            "algo=ulcvi_reduction algo.constants=paper plays the same algorithm to 1e15 episodes"
        )
