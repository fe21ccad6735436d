"""Simpler versions of a problem: with fewer rows, and rounder numbers."""

from collections.abc import Iterator

from sspreg.problem.model import GOAL
from sspreg.problem.solver import Solution
from sspreg.tools.stress.sketch import Row, Sketch, actions, rounded, tidy, without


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
