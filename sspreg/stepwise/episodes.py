"""Playing the episodes of a simulator: to learn, and to try out a finished policy."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from sspreg.envs.observations import key_of, name_of
from sspreg.envs.simulator import Simulator
from sspreg.problem.guessing import Seen
from sspreg.stepwise.stepping import Stepper
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Ints, owners

_NEGLIGIBLE = 1e-6  # the discount factor from which a return is no longer added to


class FreshEpisode(NamedTuple):
    earned: float
    is_truncated: bool


class Episodes:
    def __init__(
        self,
        simulator: Simulator,
        stepper: Stepper,
        cost_scale: float,
        seed: np.random.SeedSequence,
    ) -> None:
        self.simulator, self.stepper, self.cost_scale = simulator, stepper, cost_scale
        self.env, self._rng = simulator.make(), np.random.default_rng(seed)
        self.env.reset(seed=int(self._rng.integers(2**31)))
        self.names: list[str] = []  # of the states, in the order in which they came
        self._numbers: dict[Hashable, int] = {}
        self._ended, self._goal = simulator.observations, simulator.states
        self.episodes = self.truncated = self.steps = 0
        self.cost = 0.0

    def learn(self, most_steps: int) -> bool:
        """Play one episode. Return False if the total of steps reaches `most_steps` first."""
        simulator, stepper = self.simulator, self.stepper
        state = self._number(self.env.reset()[0])
        while state != self._goal:
            if self.steps >= most_steps:
                return False
            action = stepper.act(state)
            cost, next_state, truncated = self._step(state, action)
            if simulator.discount is not None and self._rng.random() >= simulator.discount:
                next_state = self._goal
            stepper.observe(state, action, cost / self.cost_scale, next_state)
            self.steps, self.cost, state = self.steps + 1, self.cost + cost, next_state
            if truncated and state != self._goal:
                # It earns nothing more. That is booked as a cost, but the learner does not see it.
                self.cost, self.truncated = self.cost + simulator.offset, self.truncated + 1
                stepper.restart()
                break
        self.episodes += 1
        return True

    def _step(self, state: int, action: int) -> tuple[float, int, bool]:
        """Return the cost, the next state, and whether the time ran out before an ending."""
        simulator = self.simulator
        if state == self._ended:
            return simulator.top, state, False
        observation, reward, terminated, truncated = self._played(action)
        if simulator.discount is not None:
            next_state = self._ended if terminated else self._number(observation)
            return simulator.top - reward, next_state, truncated and not terminated
        if terminated:
            return simulator.top - reward, self._goal, False
        if reward > 0:
            raise InputError(
                f"{simulator.name} gave the positive reward {reward:g} on a step that does not end "
                "the episode. Set env.discount."
            )
        return 0.0 - reward, self._number(observation), truncated

    def _played(self, action: int) -> tuple[Any, float, bool, bool]:
        simulator = self.simulator
        observation, reward, terminated, truncated, _ = self.env.step(simulator.actions[action])
        if not simulator.low <= reward <= simulator.high:
            raise InputError(
                f"{simulator.name} gave the reward {reward:g}, and env.reward_range is "
                f"[{simulator.low:g},{simulator.high:g}]. Set it to the least and the greatest "
                "reward of a step."
            )
        return observation, float(reward), bool(terminated), bool(truncated)

    def _number(self, observation: Any) -> int:
        key = key_of(observation)
        if key not in self._numbers:
            if len(self.names) == self.simulator.observations:
                raise InputError(
                    f"{self.simulator.name} gave over {len(self.names):,} different observations. "
                    "Raise env.max_states, or mend its observation space."
                )
            self._numbers[key] = len(self.names)
            self.names.append(name_of(observation))
        return self._numbers[key]

    def seen(self) -> Seen:
        """Return the steps that were seen. The discount's endings count by their known chance."""
        seen, discount = self.stepper.seen(), self.simulator.discount
        if discount is None:
            return seen
        pair, goes_on, visits = owners(seen.first), seen.next_state != self._goal, seen.visits
        onward = np.bincount(pair[goes_on], seen.times[goes_on], len(visits))
        moves = seen.times[goes_on] * (discount * visits / np.maximum(onward, 1))[pair[goes_on]]
        # A pair whose next state was never seen says nothing of the future, and counts as untried.
        known = np.flatnonzero(onward)
        pairs = np.append(pair[goes_on], known)
        order = np.argsort(pairs, kind="stable")
        return seen._replace(
            first=np.searchsorted(pairs[order], np.arange(len(visits) + 1)),
            next_state=np.append(seen.next_state[goes_on], np.full(len(known), self._goal))[order],
            times=np.append(moves, (1 - discount) * visits[known])[order],
        )

    def fresh_episode(self, actions: Ints, most_steps: int) -> FreshEpisode | None:
        """Play one episode of a policy. Return None if it lasts over `most_steps`.

        It plays the first action for an observation that never came while learning.
        """
        observation, earned, factor = self.env.reset()[0], 0.0, 1.0
        discount = 1.0 if self.simulator.discount is None else self.simulator.discount
        for _ in range(most_steps):
            state = self._numbers.get(key_of(observation))
            action = 0 if state is None else actions.item(state)
            observation, reward, terminated, truncated = self._played(action)
            earned, factor = earned + factor * reward, factor * discount
            if terminated or truncated or factor < _NEGLIGIBLE:
                return FreshEpisode(earned, truncated and not terminated)
        return None
