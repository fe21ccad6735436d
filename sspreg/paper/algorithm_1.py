"""Algorithm 1: the reduction from SSP to finite-horizon MDP.

The algorithm is a generator, which hands control to the environment wherever it needs an answer:

    s = yield None         begins an episode, and gets its initial state
    C, s_next = yield a    plays the action a, and gets its cost and the next state
"""

import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Play = Generator[int | None, Any, None]


class Step(NamedTuple):
    s: int
    a: int
    C: float
    s_next: int


class FiniteHorizonAlgorithm(Protocol):
    """The paper's 𝒜. One of its episodes is an *interval* of the reduction."""

    def policy(self) -> Array:
        """Begin an episode, and return the action π[h, s] for each step h and state s."""

    def feed(self, trajectory: list[Step]) -> None:
        """Learn from the episode."""


def reduction(
    actions: Array,
    delta: float,
    K: int,
    B: float,
    T: float,
    make_algorithm: Callable[[Array, int, float, Array, float], FiniteHorizonAlgorithm],
) -> Play:
    """Play K episodes. B and T are B* and T*, the bounds on the optimal policy's cost and time."""
    goal = len(actions)
    # Line 2. Correction: H is rounded up, and B is at least 1/K, as ULCVI divides by it.
    H = math.ceil(8 * T * math.log(8 * K))
    B = max(B, 1 / K)
    terminal_costs = np.append(np.full(goal, 8 * B), 0.0)
    algorithm = make_algorithm(actions, H, delta / 4, terminal_costs, 9 * B)

    for _ in range(K):  # line 4
        s = yield None  # line 5
        while s != goal:  # line 6
            policy = algorithm.policy()  # line 7
            trajectory = []
            for h in range(H):  # line 8
                a = int(policy[h, s])
                C, s_next = yield a  # lines 9 and 10
                trajectory.append(Step(s, a, C, s_next))
                s = s_next
                if s == goal:  # line 11
                    break  # line 12. Correction: no padding, as the goal has nothing to learn.
            algorithm.feed(trajectory)  # lines 15 and 16
