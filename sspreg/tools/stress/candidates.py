"""New problems for the search to try: drawn at random, changed from others, or planted.

Blind changes seldom find anything. Most of those here keep an action's value, and only make it
harder to learn. A change gets the action's outcomes, and the number of a new state that it may use.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sspreg.problem.model import GOAL, SSP
from sspreg.problem.solver import Solution
from sspreg.support.numerics.arrays import Ints
from sspreg.tools.stress.sketch import (
    NEW_ACTION,
    Row,
    Sketch,
    actions,
    rounded,
    states,
    tidy,
    without,
)

_FREE = 0.15  # the share of costs that are 0
Rng = np.random.Generator


class Plant(NamedTuple):
    regret: float  # as foretold
    sketch: Sketch


def draw(rng: Rng) -> Sketch:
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


def draw_action(state: int, action: int, states: int, rng: Rng) -> list[Row]:
    """Return outcomes whose chances do not yet add up to 1. Half of all actions have one cost."""
    cost, same = draw_cost(rng), rng.random() < 0.5
    return [
        Row(state, action, draw_state(states, rng), spread(rng), cost if same else draw_cost(rng))
        for _ in range(rng.integers(1, 4))
    ]


def draw_state(states: int, rng: Rng) -> int:
    return GOAL if rng.random() < 0.5 else int(rng.integers(states))


def draw_cost(rng: Rng) -> float:
    return 0.0 if rng.random() < _FREE else spread(rng)


def spread(rng: Rng) -> float:
    """Return a number from 0.01 to 1, whose logarithm is uniform."""
    return rounded(10 ** rng.uniform(-2, 0), 2)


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


def plants(sketch: Sketch, problem: SSP, solution: Solution, visits: Ints) -> Iterator[Plant]:
    """Plant a rare good outcome where the learner has hardly looked, as the lower bound does.

    Take a pair with the gap Δ in a state of the value J, which the learner tried n times. Give it a
    free step to the goal with the chance p = Δ/(Δ + J) + 1/(n + 1). The pair is then the best, and
    a seed misses that with the probability (1 − p)ⁿ. That foretells the new regret without playing.
    `visits` has a row for each seed that was played.
    """
    of_states = np.add.reduceat(visits, problem.first_pair[:-1], axis=1)
    for pair in np.flatnonzero(solution.gaps):
        state = int(problem.state_of_pair[pair])
        gap, value, tries = solution.gaps[pair], solution.values[state], visits[:, pair]
        chance = float(gap / (gap + value) + 1 / (np.median(tries) + 1))
        if chance < 1:
            saving = value - (1 - chance) * (value + gap)
            missed = (1 - chance) ** tries
            regret = float(np.mean(missed * saving * (of_states[:, state] - tries)))
            key = state, int(pair - problem.first_pair[state])
            rest = [r._replace(chance=r.chance * (1 - chance)) for r in sketch if r.pair == key]
            yield Plant(regret, tidy([*without(sketch, key), *rest, Row(*key, GOAL, chance, 0)]))


def with_bait(sketch: Sketch, solution: Solution, rng: Rng) -> Sketch:
    """Add a sure way out, 1% to 100% costlier than the best, which a fooled seed will keep to."""
    state = int(rng.integers(len(solution.values)))
    cost = float(solution.values[state]) * (1 + spread(rng))
    return tidy([*sketch, Row(state, NEW_ACTION, GOAL, 1, cost)])
