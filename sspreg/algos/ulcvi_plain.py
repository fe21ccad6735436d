"""Plays the printed Algorithms 1 to 3 of `sspreg/paper/`, one step at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.parts.settings import Delta
from sspreg.learning.briefing import Briefing
from sspreg.learning.kinds import IntervalAgent
from sspreg.learning.learners import Traits
from sspreg.paper.algorithm_1 import Step, reduction
from sspreg.paper.algorithm_2 import ULCVI
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Ints

MAX_WORK = 20_000_000  # H · S · A · S, the entries that one plan goes through


@dataclass(frozen=True, kw_only=True)
class PlainSettings:
    delta: Delta


class PlainULCVI(IntervalAgent):
    schema = PlainSettings
    traits = Traits(theorem="known_b", guaranteed_in=("ssp",))
    ulcvi: ULCVI

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self._delta = PlainSettings(**settings).delta
        self._interval: list[Step] = []  # the steps of the present interval
        self._begin()

    @property
    def settings(self) -> PlainSettings:
        return PlainSettings(delta=self._delta)

    def _begin(self) -> None:
        """Run Algorithm 1 up to the start of an episode. Its ULCVI keeps what it has learnt."""
        told = self.briefing.episodes, self.briefing.b_star, self.briefing.t_star
        self._play = reduction(self.briefing.actions, self._delta, *told, self._ulcvi)
        self._action = next(self._play)  # None between episodes

    def _ulcvi(self, actions: Ints, horizon: int, *more: Any) -> ULCVI:
        work = horizon * (len(actions) + 1) ** 2 * int(actions.max())
        if work > MAX_WORK:
            raise InputError(
                f"This problem is too large for algo=ulcvi_plain: H · S² · A is {work:,}, and the "
                f"limit is {MAX_WORK:,}. algo=ulcvi_reduction algo.constants=paper is the same "
                "algorithm, and much faster."
            )
        if not hasattr(self, "ulcvi"):
            self.ulcvi = ULCVI(actions, horizon, *more)
        return self.ulcvi

    def act(self, state: int) -> int:
        if self._action is None:
            self._action = self._play.send(state)
        self._state = state
        assert self._action is not None
        return self._action

    def observe(self, state: int, action: int, cost: float, next_state: int) -> None:
        if action != self._action:
            raise InputError("ulcvi_plain can learn only from the actions that it has chosen.")
        self._interval.append(Step(state, action, cost, next_state))
        self._state = next_state
        if len(self._interval) == self.ulcvi.H or next_state == self.briefing.states:
            self._interval = []
        try:
            self._action = self._play.send((cost, next_state))
        except StopIteration:  # the K episodes are over
            self._begin()

    def restart(self) -> None:
        self.ulcvi.feed(self._interval)
        self._interval = []
        self._begin()

    def __getstate__(self) -> dict[str, Any]:
        """A generator cannot be pickled, so a new one plays the present interval again."""
        return {name: value for name, value in vars(self).items() if name != "_play"}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(stored)
        self._begin()
        if stored["_action"] is not None:
            self.ulcvi.m -= 1  # as the interval is about to be counted again
            self._action = self._play.send(self._interval[0].s if self._interval else self._state)
            for step in self._interval:
                self._action = self._play.send((step.C, step.s_next))

    def held_plan(self) -> tuple[object, int]:
        return self.ulcvi.plan, self.ulcvi.H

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
