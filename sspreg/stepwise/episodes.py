"""Playing the episodes of a simulator: to learn, and to try out a finished policy."""

from collections import deque
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from sspreg.envs.copies import Answer
from sspreg.envs.observations import check_whole, key_of, name_of
from sspreg.envs.simulator import Simulator
from sspreg.learning.experience import StepLog
from sspreg.problem.guessing import NO_GUESS, Seen
from sspreg.stepwise.stepping import Stepper, as_seen
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Ints

MOST_JUDGED = 40_000  # episodes, by which a policy is judged
_NEGLIGIBLE = 1e-6  # the discount factor from which a return is no longer added to
_ROUNDING = 1e-6  # of the largest reward; single precision has seven digits


class FreshEpisode(NamedTuple):
    earned: float
    is_truncated: bool
    needs_fallback: bool


class Episodes:
    """Where a mask allows n actions, the learner's action i means the allowed action i modulo n."""

    def __init__(
        self,
        simulator: Simulator,
        stepper: Stepper,
        cost_scale: float,
        seed: np.random.SeedSequence,
    ) -> None:
        self.simulator, self.stepper, self.cost_scale = simulator, stepper, cost_scale
        self.copy, self._rng = simulator.make(), np.random.default_rng(seed)
        self.copy.seed(int(self._rng.integers(2**31)))
        self.names: list[str] = []  # of the states, in the order in which they came
        self._numbers: dict[Hashable, int] = {}
        self._allowed: dict[int, Any] = {}  # the actions that each state allowed when last played
        self._ended, self._goal = simulator.observations, simulator.states
        # The steps as they were: with the actions that were meant, and no endings by the discount
        self._log = StepLog(stepper.briefing.states, stepper.briefing.pairs)
        self._slack = _ROUNDING * max(abs(simulator.low), abs(simulator.high))
        self.episodes = self.truncated = self.steps = 0
        self.cost = 0.0
        self.latest_costs = deque[float](maxlen=MOST_JUDGED)  # of whole episodes

    def learn(self, most_steps: int) -> bool:
        """Play one episode. Return False if the total of steps reaches `most_steps` first."""
        simulator, stepper, before = self.simulator, self.stepper, self.cost
        state = self._number(self.copy.reset())
        while state != self._goal:
            if self.steps >= most_steps:
                return False
            chosen = stepper.act(state)
            cost, next_state, truncated = self._step(state, chosen)
            if simulator.discount is not None and self._rng.random() >= simulator.discount:
                next_state = self._goal
            stepper.observe(state, chosen, cost / self.cost_scale, next_state)
            self.steps, self.cost, state = self.steps + 1, self.cost + cost, next_state
            if truncated and state != self._goal:
                # It earns nothing more. That is booked as a cost, but the learner does not see it.
                self.cost, self.truncated = self.cost + simulator.offset, self.truncated + 1
                stepper.restart()
                break
        self.episodes += 1
        self.latest_costs.append(self.cost - before)
        return True

    def _step(self, state: int, chosen: int) -> tuple[float, int, bool]:
        """Return the cost, the next state, and whether the time ran out before an ending."""
        simulator, discount = self.simulator, self.simulator.discount
        if state == self._ended:
            return simulator.top, state, False
        allowed = self._allowed[state] = self.copy.allowed
        action = allowed[chosen % len(allowed)]
        pair = state * len(simulator.actions) + action
        observation, reward, terminated, truncated = self._played(action)
        if terminated:
            cost, in_ended = simulator.top - reward, (discount or 0) * simulator.offset
            self._log.add(pair, self._goal, cost + in_ended)
            return cost, self._goal if discount is None else self._ended, False
        if discount is None and reward > self._slack:
            raise InputError(
                f"{simulator.name} gave the positive reward {reward:g} on a step that does not end "
                "the episode. Set env.discount."
            )
        cost = max(0.0, -reward) if discount is None else simulator.top - reward
        self._log.add(pair, next_state := self._number(observation), cost)
        return cost, next_state, truncated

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

    def _number(self, observation: Any) -> int:
        key = key_of(observation)
        if key not in self._numbers:
            check_whole(observation, self.copy.env.observation_space, self.simulator.name)
            if len(self.names) == self.simulator.observations:
                raise InputError(
                    f"{self.simulator.name} gave over {len(self.names):,} different observations. "
                    "Raise env.max_states, or mend its observation space."
                )
            self._numbers[key] = len(self.names)
            self.names.append(name_of(observation))
        return self._numbers[key]

    def seen(self) -> Seen:
        return as_seen(self._log, self.stepper.briefing)

    def last_actions(self) -> Ints | None:
        """Return the actions that the learner's present policy means, if it says it."""
        if (chosen := self.stepper.last_actions()) is None:
            return None
        meant = chosen.copy()
        for state, allowed in self._allowed.items():
            meant[state] = allowed[chosen[state] % len(allowed)]
        return meant

    def fresh_episode(self, guess: Ints, most_steps: int) -> FreshEpisode | None:
        """Play one episode as `sspreg.deploy` would. Return None if it lasts over `most_steps`."""
        observation, earned, factor, needs_fallback = self.copy.reset(), 0.0, 1.0, False
        discount = 1.0 if self.simulator.discount is None else self.simulator.discount
        for _ in range(most_steps):
            state = self._numbers.get(key_of(observation))
            action = NO_GUESS if state is None else guess.item(state)
            if action not in self.copy.allowed:
                action, needs_fallback = self.copy.allowed[0], True
            observation, reward, terminated, truncated = self._played(action)
            earned, factor = earned + factor * reward, factor * discount
            if terminated or truncated or factor < _NEGLIGIBLE:
                return FreshEpisode(earned, truncated and not terminated, needs_fallback)
        return None
