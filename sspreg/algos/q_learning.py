"""ε-greedy Q-learning, without discounting."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.parts.plans import any_least
from sspreg.learning.briefing import Briefing
from sspreg.learning.kinds import KernelAgent
from sspreg.support.numerics.arrays import Floats, Ints, Words, argmin_by_row
from sspreg.support.numerics.jit import helper
from sspreg.support.numerics.sampling import below, new_stream, uniform
from sspreg.support.schema import Probability


class Memory(NamedTuple):
    first_pair: Ints
    values: Floats  # Q, from 0
    visits: Ints
    stream: Words
    epsilon: float
    rate_power: float


@helper
def _choose(memory: Memory, state: int) -> int:
    """A uniform action with probability ε, otherwise a uniform one among the best."""
    first, end = memory.first_pair[state], memory.first_pair[state + 1]
    if uniform(memory.stream) < memory.epsilon:
        return below(memory.stream, end - first)
    return any_least(memory.values, first, end, memory.stream) - first


@helper
def _update(memory: Memory, state: int, action: int, cost: float, next_state: int) -> bool:
    """Q ← Q + n^(−rate_power) · (cost + min Q(next state) − Q)."""
    future = 0.0
    if next_state < len(memory.first_pair) - 1:
        future = math.inf
        for pair in range(memory.first_pair[next_state], memory.first_pair[next_state + 1]):
            future = min(future, memory.values[pair])
    pair = memory.first_pair[state] + action
    memory.visits[pair] += 1
    rate = float(memory.visits[pair]) ** -memory.rate_power
    memory.values[pair] += rate * (cost + future - memory.values[pair])
    return False


@dataclass(frozen=True, kw_only=True)
class QLearningSettings:
    epsilon: Probability
    rate_power: Probability


class QLearning(KernelAgent):
    schema = QLearningSettings
    unit_free = True
    leaves_free_loops = False
    choose, update = staticmethod(_choose), staticmethod(_update)

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        c = QLearningSettings(**settings)
        tables = np.zeros(briefing.pairs), np.zeros(briefing.pairs, np.int64)
        stream = new_stream(int(rng.integers(2**63)))
        self.memory = Memory(briefing.first_pair, *tables, stream, c.epsilon, c.rate_power)

    @property
    def settings(self) -> QLearningSettings:
        return QLearningSettings(epsilon=self.memory.epsilon, rate_power=self.memory.rate_power)

    def drawn_among(self) -> Floats:
        return self.memory.values

    def final_actions(self) -> Ints:
        first_pair = self.memory.first_pair
        return argmin_by_row(self.memory.values, first_pair) - first_pair[:-1]
