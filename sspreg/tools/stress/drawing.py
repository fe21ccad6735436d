"""Drawing small problems at random."""

import numpy as np

from sspreg.problem.model import GOAL
from sspreg.tools.stress.sketch import Row, Sketch, rounded, tidy

_FREE = 0.15  # the share of costs that are 0


def draw(rng: np.random.Generator) -> Sketch:
    """Return 1 to 4 states, with 2 or 3 actions of 1 to 3 outcomes. It may be unfit to play."""
    states = int(rng.integers(1, 5))
    rows = [
        row
        for state in range(states)
        for action in range(rng.integers(2, 4))
        for row in draw_action(state, action, states, rng)
    ]
    largest = max(row.cost for row in rows) or 1
    return tidy(row._replace(cost=rounded(row.cost / largest, 2)) for row in rows)


def draw_action(state: int, action: int, states: int, rng: np.random.Generator) -> list[Row]:
    """Return outcomes whose chances do not yet add up to 1. Half of all actions have one cost."""
    cost, same = draw_cost(rng), rng.random() < 0.5
    return [
        Row(state, action, draw_state(states, rng), spread(rng), cost if same else draw_cost(rng))
        for _ in range(rng.integers(1, 4))
    ]


def draw_state(states: int, rng: np.random.Generator) -> int:
    return GOAL if rng.random() < 0.5 else int(rng.integers(states))


def draw_cost(rng: np.random.Generator) -> float:
    return 0.0 if rng.random() < _FREE else spread(rng)


def spread(rng: np.random.Generator) -> float:
    """Return a number from 0.01 to 1, whose logarithm is uniform."""
    return rounded(10 ** rng.uniform(-2, 0), 2)
