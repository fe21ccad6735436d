"""A learner for the user's own loop: what `sspreg.online` returns."""

from collections import Counter
from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np

from sspreg.algos.factory import build_learner, learner_config
from sspreg.problem.assembly import assemble
from sspreg.problem.guessing import best_guess
from sspreg.problem.model import GOAL, SSP
from sspreg.stepwise import pickles
from sspreg.stepwise.stepping import Stepper, blind_briefing, told_numbers
from sspreg.support.errors import InputError


class OnlineLearner:
    """States are any hashable values, and actions are numbers from 0.

    A pickled learner goes on exactly as it would have, within one version of sspreg. A later
    version keeps all that it has seen.
    """

    _keys: dict[str, Any] | None = None  # of its config; a pickle of version 0.3 lacks them

    def __init__(self, stepper: Stepper, max_cost: float, keys: dict[str, Any]) -> None:
        self._stepper, self._max_cost, self._keys = stepper, max_cost, keys
        self._goal, self._actions = stepper.briefing.states, stepper.briefing.most_actions
        self._numbers: dict[Hashable, int] = {}  # of the states, in the order in which they came
        self._starts = Counter[int]()
        self._at: int | None = None  # the state that play is in; None between episodes
        self._has_acted = False  # there

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_stepper": pickles.packed(self._stepper, self._keys)}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(stored)
        if isinstance(packed := stored["_stepper"], dict):  # and not the stepper itself, as in 0.3
            self._stepper = pickles.unpacked(packed)
            self._has_acted &= self._stepper.has_acted

    def act(self, state: Hashable) -> int:
        """Return the action to play. Any state but the one that play arrived in is a restart."""
        self._check_room(state)
        number = self._numbers.setdefault(state, len(self._numbers))
        if number != self._at:
            self.restart()
            self._starts[number] += 1
            self._at = number
        action, self._has_acted = self._stepper.act(number), True
        return action

    def observe(
        self, state: Hashable, action: int, cost: float, next_state: Hashable, done: bool = False
    ) -> None:
        """Learn from a step. `done` says that it reached the goal, and is false at a time limit."""
        if not (isinstance(cost, float | int | Real) and 0 <= cost <= self._max_cost):
            raise InputError(
                f"The cost must be a number from 0 to max_cost, which is {self._max_cost:g}, "
                f"not {cost!r}."
            )
        if not (isinstance(action, int | np.integer) and 0 <= action < self._actions):
            raise InputError(f"The action must be from 0 to {self._actions - 1}, not {action!r}.")
        self._check_room(state, state if done else next_state)
        if not (self._has_acted and self._numbers.get(state) == self._at):
            self.act(state)  # a step that the learner did not choose, such as one from a log
        here = self._numbers[state]
        there = self._goal if done else self._numbers.setdefault(next_state, len(self._numbers))
        self._stepper.observe(here, int(action), float(cost) / self._max_cost, there)
        self._at, self._has_acted = None if done else there, False

    def restart(self) -> None:
        """Break off the episode. `act` does this by itself if the next one starts elsewhere."""
        if self._at is not None:
            self._stepper.restart()
        self._at, self._has_acted = None, False

    def policy(self) -> dict[Any, int]:
        """Return the best guess for each state that was acted in. It explores no more."""
        seen = self._stepper.seen()
        actions = best_guess(seen, self._stepper.last_actions()).tolist()
        visits = seen.state_visits
        return {state: actions[n] for state, n in self._numbers.items() if visits[n]}

    def model(self) -> SSP:
        """Return the problem that was seen: the frequencies, and each pair's mean cost."""
        if not (own := self._stepper.log.experience()).steps:
            raise InputError("The learner has seen no step yet.")
        state, action = np.divmod(own.pair, self._actions)
        next_state = np.where(own.next_state == self._goal, GOAL, own.next_state)
        cost = own.mean_cost[own.pair] * self._max_cost
        names, acted = list(map(str, self._numbers)), set(state.tolist())
        return assemble(
            "the learner's model",
            (state, action, next_state, own.probability, cost),
            [self._starts[number] * (number in acted) for number in range(len(names))],
            state_names=names if len(set(names)) == len(names) else list(map(repr, self._numbers)),
        )

    def _check_room(self, *states: Hashable) -> None:
        try:
            new = {state for state in states if state not in self._numbers}
        except TypeError as error:
            raise InputError(f"A state must be hashable, such as a tuple ({error}).") from None
        for state in new:
            if _holds_nan(state):
                raise InputError(f"The state {state!r} holds NaN, which is never equal to itself.")
            if len(self._numbers) + len(new) > self._goal:
                raise InputError(
                    f"{state!r} is one state too many: this learner was made with "
                    f"states={self._goal}."
                )


def online_learner(
    kind: Any,
    algo: dict[str, Any],
    sizes: tuple[int, int],
    max_cost: float,
    rng: np.random.Generator,
    is_class: bool,
) -> OnlineLearner:
    """`sizes` are the states and the actions. `is_class` says that the user gave `kind` itself."""
    config = learner_config(kind, algo, finite_horizon=False)
    briefing = blind_briefing(*sizes, told_numbers(config, None, "", is_class), max_cost)
    return OnlineLearner(Stepper(build_learner(config, briefing, rng)), max_cost, config.arguments)


def _holds_nan(state: Any) -> bool:
    return any(map(_holds_nan, state)) if isinstance(state, tuple) else bool(state != state)
