"""Playing the episodes of a simulator: to learn, and to try out a finished policy."""

from collections import deque
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from sspreg.envs.copies import Answer
from sspreg.envs.observations import check_whole, key_of, name_of
from sspreg.envs.simulator import Simulator
from sspreg.problem.guessing import NO_GUESS, Seen
from sspreg.stepwise.learner import OnlineLearner, Task
from sspreg.stepwise.stepping import Stepper
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Ints

MOST_JUDGED = 40_000  # episodes, by which a policy is judged
_NEGLIGIBLE = 1e-6  # the discount factor from which a return is no longer added to
_ROUNDING = 1e-6  # of the largest reward; single precision has seven digits
_ENDED = object()  # with a discount, the state in which an ended environment goes on paying


class FreshEpisode(NamedTuple):
    earned: float
    is_truncated: bool
    needs_fallback: bool


class Episodes(OnlineLearner):
    """An online learner that drives its simulator. It chooses among the actions a mask allows."""

    def __init__(
        self,
        simulator: Simulator,
        stepper: Stepper,
        cost_scale: float,
        seed: np.random.SeedSequence,
    ) -> None:
        count = len(simulator.actions)
        task = Task(simulator.states, range(count), count, cost_scale, simulator.discount)
        super().__init__(stepper, task, {})
        self.simulator, self.stepper, self.copy = simulator, stepper, simulator.make()
        self.copy.seed(int(np.random.default_rng(seed).integers(2**31)))
        self._names: dict[Hashable, str] = {}  # of the observations
        self._allowed: dict[Hashable, Any] = {}  # what each allowed when it was last played
        self._slack = _ROUNDING * max(abs(simulator.low), abs(simulator.high))
        self.episodes = self.truncated = self.steps = 0
        self.cost = 0.0
        self.latest_costs = deque[float](maxlen=MOST_JUDGED)  # of whole episodes

    def learn(self, most_steps: int) -> bool:
        """Play one episode. Return False if the total of steps reaches `most_steps` first."""
        simulator, before, state = self.simulator, self.cost, self._state_of(self.copy.reset())
        while self.steps < most_steps:
            allowed = self._allowed[state] = self.copy.allowed
            action = self._act_among(state, allowed)
            cost, state, truncated = self._step(state, action)
            self.steps, self.cost = self.steps + 1, self.cost + cost
            if truncated and simulator.discount is None and state not in self._allowed:
                # Play has only ever been cut off there, so for the learner it leads to the reset.
                state, truncated = self._state_of(self.copy.reset()), False
                self.truncated += 1
            self._learn(action, cost, state, state is _ENDED and simulator.discount is None)
            if truncated and self._at is not None:
                self.restart()
                self.truncated += 1
                if simulator.discount is None:
                    state = self._state_of(self.copy.reset())
                    continue
                # It gets the worst from now on. That is booked, but the learner does not see it.
                self.cost += simulator.max_cost / (1 - simulator.discount)
            if self._at is None:
                self.episodes += 1
                self.latest_costs.append(self.cost - before)
                return True
        return False

    def _step(self, state: Hashable, action: int) -> tuple[float, Hashable, bool]:
        """Return the cost, the next state, and whether the time ran out before an ending."""
        simulator = self.simulator
        if state is _ENDED:
            return simulator.top, _ENDED, False
        observation, reward, terminated, truncated = self._played(action)
        if terminated:
            return simulator.top - reward, _ENDED, False
        if simulator.discount is not None:
            return simulator.top - reward, self._state_of(observation), truncated
        if reward > self._slack:
            raise InputError(
                f"{simulator.name} gave the positive reward {reward:g} on a step that does not end "
                "the episode. Set env.discount."
            )
        return max(0.0, -reward), self._state_of(observation), truncated

    def _played(self, action: int) -> Answer:
        answer, low, high = self.copy.step(action), self.simulator.low, self.simulator.high
        if low <= answer.reward <= high:
            return answer
        if not low - self._slack <= answer.reward <= high + self._slack:
            raise InputError(
                f"{self.simulator.name} gave the reward {answer.reward:.8g}, and env.reward_range "
                f"is [{low:.8g},{high:.8g}]. Set it to the least and the greatest reward of a step."
            )
        return answer._replace(reward=min(max(answer.reward, low), high))

    def _state_of(self, observation: Any) -> Hashable:
        key = key_of(observation)
        if key not in self._names:
            check_whole(observation, self.copy.env.observation_space, self.simulator.name)
            if len(self._names) == self.simulator.observations:
                raise InputError(
                    f"{self.simulator.name} gave over {len(self._names):,} different observations. "
                    "Raise env.max_states, or mend its observation space."
                )
            self._names[key] = name_of(observation)
        return key

    def seen(self) -> Seen:
        return self._seen()

    def names(self) -> list[str | None]:
        """Return the name of each state by its number. That of an ended environment is None."""
        return [self._names.get(state) for state in self._numbers]

    def last_actions(self) -> Ints | None:
        """Return the actions that the learner's present policy means, if it says it."""
        if (chosen := self.stepper.last_actions()) is None:
            return None
        meant = chosen.copy()
        for state, allowed in self._allowed.items():
            meant[self._numbers[state]] = allowed[chosen[self._numbers[state]] % len(allowed)]
        return meant

    def fresh_episode(self, guess: Ints, most_steps: int) -> FreshEpisode | None:
        """Play one episode as `sspreg.deploy` would. Return None if it lasts over `most_steps`."""
        observation, earned, factor, needs_fallback = self.copy.reset(), 0.0, 1.0, False
        discount = 1.0 if self.simulator.discount is None else self.simulator.discount
        was_cut = False
        for _ in range(most_steps):
            state = self._numbers.get(key_of(observation))
            action = NO_GUESS if state is None else guess.item(state)
            if action not in self.copy.allowed:
                action, needs_fallback = self.copy.allowed[0], True
            observation, reward, terminated, truncated = self._played(action)
            earned, factor = earned + factor * reward, factor * discount
            was_cut |= truncated and not terminated
            if truncated and not terminated and self.simulator.discount is None:
                observation, truncated = self.copy.reset(), False
            if terminated or truncated or factor < _NEGLIGIBLE:
                return FreshEpisode(earned, was_cut, needs_fallback)
        return None
