"""Algorithm 4: the reduction with an unknown B*, here with ULCVI as its algorithm 𝒜.

It is a generator, as Algorithm 1 is. The paper does not print Bernstein-SSP, so that is passed in.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from sspreg.paper.algorithm_1 import Array, Play, Step
from sspreg.paper.algorithm_2 import ULCVI


class BernsteinSSP(Protocol):
    def act(self, state: int) -> int: ...
    def observe(self, state: int, action: int, cost: float, next_state: int) -> None: ...


@dataclass
class Progress:
    """What the algorithm has found so far, for whoever watches it."""

    estimates: dict[int, float] = field(default_factory=dict)  # B̃ of each known state
    ulcvi: ULCVI | None = None


def printed_warm_up(actions: Array, delta: float, K: int, T: float) -> int:
    """L of line 3, rounded up."""
    S, A = len(actions), int(actions.max())
    return math.ceil(1e4 * T**2 * S**2 * A * math.log(K * T * S * A / delta) ** 3)


def unknown_b(
    actions: Array,
    delta: float,
    K: int,
    T: float,
    make_bernstein: Callable[[float], BernsteinSSP],
    progress: Progress,
    L: int | None = None,
) -> Play:
    """Play K episodes. `make_bernstein` gets a confidence parameter, and L replaces line 3's."""
    S = goal = len(actions)
    bernstein = [make_bernstein(delta / S) for _ in range(S)]  # line 2
    L = L or printed_warm_up(actions, delta, K, T)  # line 3
    N_f, total_cost = np.zeros(S, np.int64), np.zeros(S)
    H = math.ceil(8 * T * math.log(8 * K))  # line 5. Correction: H is rounded up.
    ulcvi = progress.ulcvi = ULCVI(actions, H, delta / (4 * S), np.zeros(S + 1), 0.0)
    known = progress.estimates

    # Correction: the start may be random, so it begins unknown like any other state. With a fixed
    # start, the first L episodes then do lines 3 to 5 by way of lines 20 to 25.
    for _ in range(K):  # line 7
        s = yield None  # line 8
        # Line 9. Correction: it says s ≠ goal, and has lines 20 to 25 inside its loop. Those always
        # end the episode, so here the loop also ends in an unknown state, and they follow it.
        while s in known:
            policy = ulcvi.policy()  # line 10
            trajectory = []
            for h in range(H):  # line 11
                a = int(policy[h, s])
                C, s_next = yield a  # lines 12 and 13
                trajectory.append(Step(s, a, C, s_next))
                s = s_next
                if s not in known:  # line 14
                    break  # line 15. Correction: no padding, as the goal has nothing to learn.
            ulcvi.feed(trajectory)  # lines 18 and 19
        # Line 20. Correction: it stands after the loop, and the goal does not count as unknown.
        if s != goal:
            N_f[s] += 1  # line 21
            total_cost[s] += yield from _episode(bernstein[s], s, goal)
            if N_f[s] == L:  # line 22
                known[s] = 10 * total_cost.item(s) / L  # lines 23 and 24
                # Line 25. ULCVI has never played in s, so it has no history there to delete.
                # Correction: the bound is at least 1/K, as ULCVI divides by it.
                B = max(*known.values(), 1 / K)
                is_known = np.isin(np.arange(S + 1), list(known))
                ulcvi.terminal_costs, ulcvi.B = 8 * B * is_known, 9 * B
                ulcvi.is_goal, ulcvi.planning_trigger = ~is_known, True


def _episode(learner: BernsteinSSP, s: int, goal: int) -> Generator[int, Any, float]:
    """Let a learner play from s to the goal, and return the cost."""
    total = 0.0
    while s != goal:
        a = learner.act(s)
        C, s_next = yield a
        learner.observe(s, a, C, s_next)
        s, total = s_next, total + C
    return total
