"""Changing a problem at random. Each change rewrites one action, or adds one.

Blind changes seldom find anything. Most of these keep the action's value, and only make it harder
to learn. A change gets the action's outcomes, and the number of a new state that it may use.
"""

from collections.abc import Callable

import numpy as np

from sspreg.problem.model import GOAL
from sspreg.tools.stress.drawing import draw_action, draw_cost, draw_state, spread
from sspreg.tools.stress.sketch import NEW_ACTION, Row, Sketch, actions, states, tidy, without

Rng = np.random.Generator


def change(sketch: Sketch, rng: Rng) -> Sketch:
    choices = actions(sketch)
    outcomes = choices[rng.integers(len(choices))]
    rewrite = _CHANGES[rng.integers(len(_CHANGES))]
    return tidy([*without(sketch, outcomes[0].pair), *rewrite(outcomes, states(sketch), rng)])


def _slow_down(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Make the action many cheap tries, of which one in 3 to 300 does what it did."""
    share = 10 ** rng.uniform(-2.5, -0.5)
    cost = share * sum(row.chance * row.cost for row in outcomes)
    waiting = outcomes[0]._replace(next_state=outcomes[0].state, chance=1 - share, cost=cost)
    return [waiting, *(row._replace(chance=share * row.chance, cost=cost) for row in outcomes)]


def _deepen(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Put the action behind a sure step, which takes a share of its cost."""
    toll = min(row.cost for row in outcomes) * rng.choice([0, 0.5])
    step = outcomes[0]._replace(next_state=new_state, chance=1, cost=toll)
    return [step, *(row._replace(state=new_state, cost=row.cost - toll) for row in outcomes)]


def _add_noise(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Replace each cost by 0 or by a larger one, with the same mean."""
    largest = max(row.cost for row in outcomes)
    share = largest + (1 - largest) * rng.choice([0, 0.5, 0.9])  # of the steps that pay
    paying = [
        row._replace(chance=row.chance * share, cost=row.cost / (share or 1)) for row in outcomes
    ]
    return paying + [row._replace(chance=row.chance * (1 - share), cost=0) for row in outcomes]


def _add_rival(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Add a copy of the action, whose costs differ by 1% to 100%."""
    factor = (1 + spread(rng)) ** rng.choice([-1, 1])
    copy = [row._replace(action=NEW_ACTION, cost=min(row.cost * factor, 1)) for row in outcomes]
    return outcomes + copy


def _add_rare_outcome(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Add a rare win, a rare loss, or anything else that is rare."""
    kinds = (GOAL, 0.0), (0, 1.0), (draw_state(new_state, rng), draw_cost(rng))
    next_state, cost = kinds[rng.integers(len(kinds))]
    return [
        *outcomes,
        outcomes[0]._replace(next_state=next_state, chance=spread(rng) / 5, cost=cost),
    ]


def _add_free_step(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Add an action that costs nothing and leads to some state, which may close a free loop."""
    return [*outcomes, Row(outcomes[0].state, NEW_ACTION, int(rng.integers(new_state)), 1, 0)]


def _nudge(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    """Scale one outcome's chance, or all the costs."""
    factor = float(np.exp(rng.normal(0, rng.choice([0.1, 0.7]))))
    if len(outcomes) == 1 or rng.random() < 0.5:
        return [row._replace(cost=min(row.cost * factor, 1)) for row in outcomes]
    chosen = outcomes[rng.integers(len(outcomes))]
    return [r._replace(chance=r.chance * factor) if r is chosen else r for r in outcomes]


def _redraw(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    return draw_action(*outcomes[0].pair, new_state, rng)


def _remove(outcomes: list[Row], new_state: int, rng: Rng) -> list[Row]:
    return []


_CHANGES: list[Callable[[list[Row], int, Rng], list[Row]]] = [
    _slow_down,
    _deepen,
    _add_noise,
    _add_rival,
    _add_rare_outcome,
    _add_free_step,
    _nudge,
    _nudge,
    _redraw,
    _remove,
]
