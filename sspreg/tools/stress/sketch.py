"""A small problem as a list of rows, which is easy to change and to read."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.problem.solver import Solution, solve
from sspreg.support.errors import InputError

NEW_ACTION = 1000  # a number that no action has, until the sketch is tidied
MOST_ROWS = 30
MOST_TIME = 300  # T*, past which a problem takes too long to play


class Row(NamedTuple):
    state: int  # the start is 0
    action: int
    next_state: int
    chance: float
    cost: float

    @property
    def pair(self) -> tuple[int, int]:
        return self.state, self.action


Sketch = tuple[Row, ...]


def tidy(rows: Iterable[Row]) -> Sketch:
    """Return the rows that the start can reach, merged, rounded to three digits and renumbered."""
    chances: dict[Row, float] = {}
    for row in rows:
        if row.chance > 0:
            outcome = row._replace(chance=0, cost=rounded(row.cost, 3))
            chances[outcome] = chances.get(outcome, 0) + row.chance
    merged = sorted(outcome._replace(chance=chance) for outcome, chance in chances.items())
    states = [0]
    for state in states:  # which grows
        heads = (row.next_state for row in merged if row.state == state)
        states += [head for head in dict.fromkeys(heads) if head not in (*states, GOAL)]
    number = {state: index for index, state in enumerate(states)} | {GOAL: GOAL}
    tidied = []
    for state in states:
        own = actions([row for row in merged if row.state == state])
        for action, outcomes in enumerate(own):
            for row, chance in zip(outcomes, _adding_to_one(outcomes), strict=True):
                tidied.append(Row(number[state], action, number[row.next_state], chance, row.cost))
    return tuple(tidied)


def _adding_to_one(outcomes: list[Row]) -> list[float]:
    """Round the chances, and give the likeliest outcome the rest."""
    total = sum(row.chance for row in outcomes)
    chances = [rounded(row.chance / total, 2) for row in outcomes]
    likeliest = chances.index(max(chances))
    chances[likeliest] = round(1 - sum(chances) + chances[likeliest], 12)
    return chances


def rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")


def actions(rows: Iterable[Row]) -> list[list[Row]]:
    """Return the outcomes of each pair."""
    return [list(outcomes) for _, outcomes in groupby(sorted(rows), lambda row: row.pair)]


def states(sketch: Sketch) -> int:
    return max(max(row.state, row.next_state) for row in sketch) + 1


def without(sketch: Sketch, pair: tuple[int, int]) -> list[Row]:
    return [row for row in sketch if row.pair != pair]


def solved(sketch: Sketch) -> tuple[SSP, Solution] | None:
    """Return the problem and its solution, if it is fit to be played.

    Its costs must be at most 1, and one of them near that, as the papers' learners assume.
    """
    if not sketch or len(sketch) > MOST_ROWS or not 0.3 <= max(row.cost for row in sketch) <= 1:
        return None
    state, action, next_state, chance, cost = zip(*sketch, strict=True)
    try:
        problem = assemble(
            "a candidate",
            (state, action, next_state, chance, cost),
            np.arange(states(sketch)) == 0,
            state_names=[f"s{index}" for index in range(states(sketch))],
            action_names=[f"a{index}" for index in range(max(action) + 1)],
        )
        solution = solve(problem)
    except InputError:
        return None
    fit = not problem.notes and solution.t_star <= MOST_TIME and solution.gaps.any()
    return (problem, solution) if fit else None


def simpler(sketch: Sketch, solution: Solution) -> list[Sketch]:
    """Return the problems that are one step simpler, the simplest first."""
    found = {tidy(rows) for rows in _steps(sketch, solution)}
    return sorted((s for s in found if size(s) < size(sketch)), key=lambda s: (size(s), s))


def size(sketch: Sketch) -> tuple[int, int]:
    """The rows, and then the digits that they take."""
    return len(sketch), sum(len(f"{number:g}") for row in sketch for number in row[3:])


def _steps(sketch: Sketch, solution: Solution) -> Iterator[list[Row]]:
    for state, value in enumerate(solution.values.tolist()[1:], start=1):
        # Start in this state, or end the episode on the way there and pay its value at once.
        swap = {0: state, state: 0}
        yield [
            row._replace(
                state=swap.get(row.state, row.state),
                next_state=swap.get(row.next_state, row.next_state),
            )
            for row in sketch
        ]
        yield [
            row._replace(next_state=GOAL, cost=row.cost + value) if row.next_state == state else row
            for row in sketch
        ]
    for outcomes in actions(sketch):
        others = without(sketch, outcomes[0].pair)
        mean = sum(row.chance * row.cost for row in outcomes)
        yield others
        yield others + [row._replace(cost=mean) for row in outcomes]
        for dropped in outcomes:
            yield others + [row for row in outcomes if row is not dropped]
    for digits in (1, 2):
        yield [row._replace(cost=rounded(row.cost, digits)) for row in sketch]
    yield [
        row._replace(chance=rounded(row.chance, 1)) if row.chance < 0.5 else row for row in sketch
    ]
