"""Problems that others designed to test exploration. docs/problems.md names the sources."""

from typing import Annotated, Any

import numpy as np

from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL, SSP, Layout
from sspreg.support.schema import Range, SeedNumber

Row = tuple[int, int, int, float, float]  # state, action, next state, probability, reward
Discount = Annotated[float, Range(0, 1, open_low=True, open_high=True)]
_MOVES = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}


def deep_sea(size: Annotated[int, Range(2, 1000)] = 10, seed: SeedNumber = 0) -> SSP:
    """Each step goes one row down, and left or right. Going right every time wins 1.

    A step to the right costs 0.01/size. Which action goes right is drawn for each cell.
    """
    cells = [(row, column) for row in range(size) for column in range(row + 1)]
    number = {cell: index for index, cell in enumerate(cells)}
    rights = np.random.default_rng(seed).integers(2, size=len(cells))
    rows: list[Row] = []
    for state, (row, column) in enumerate(cells):
        left, right = (number.get((row + 1, c), GOAL) for c in (max(column - 1, 0), column + 1))
        treasure = column == size - 1
        rows.append((state, rights[state], right, 1, treasure - 0.01 / size))
        rows.append((state, 1 - rights[state], left, 1, 0))
    names = [f"r{row + 1}c{column + 1}" for row, column in cells]
    return _problem(f"deep sea of {size}", rows, [0], None, state_names=names)


def river_swim(states: Annotated[int, Range(3, 10_000)] = 6, discount: Discount = 0.95) -> SSP:
    """Going left is sure, and earns 5 at that end. Going right is slow, and earns 10,000 there."""
    top = states - 1
    rows: list[Row] = [(0, 0, 0, 1, 5), (0, 1, 1, 0.3, 0), (0, 1, 0, 0.7, 0)]
    rows += [(state, 0, state - 1, 1, 0) for state in range(1, states)]
    for state in range(1, top):
        rows += [(state, 1, state + move, p, 0) for move, p in ((1, 0.3), (0, 0.6), (-1, 0.1))]
    rows += [(top, 1, top, 0.3, 10_000), (top, 1, top - 1, 0.7, 0)]
    return _problem(
        f"river swim of {states}", rows, [1, 2], discount, action_names=["left", "right"]
    )


def six_arms(discount: Discount = 0.95) -> SSP:
    """Each arm of a hub leads to a room, in which one can stay and earn. The rarer, the richer."""
    rows: list[Row] = []
    arms = (1, 50), (0.15, 133), (0.1, 300), (0.05, 800), (0.03, 1666), (0.01, 6000)
    for arm, (chance, reward) in enumerate(arms):
        room = arm + 1
        rows += [(0, arm, room, chance, 0), (0, arm, 0, 1 - chance, 0)]
        for action in range(6):
            stays = action != 4 if arm == 0 else action == arm
            rows.append((room, action, room, 1, reward) if stays else (room, action, 0, 1, 0))
    return _problem("six arms", rows, [0], discount)


def combination_lock(
    states: Annotated[int, Range(2, 10_000)] = 10, seed: SeedNumber = 0, discount: Discount = 0.95
) -> SSP:
    """A hidden one of two actions leads on, and the other to the start. The last state pays 1."""
    rows: list[Row] = []
    for state, hidden in enumerate(np.random.default_rng(seed).integers(2, size=states)):
        onward = min(state + 1, states - 1)
        rows += [(state, hidden, onward, 1, onward == states - 1), (state, 1 - hidden, 0, 1, 0)]
    return _problem(f"combination lock of {states}", rows, [0], discount)


def rooms(
    size: Annotated[int, Range(7, 300)] = 7, slip: Annotated[float, Range(0, 0.3)] = 0.1
) -> SSP:
    """Four rooms with a door in each inner wall, crossed from corner to corner. A step costs 1.

    A move slips to each side, and stays in place, with the chance `slip` each.
    """
    middle, walls = size // 2, np.ones((size, size), bool)
    walls[1:-1, 1:-1] = False
    walls[middle, :] = walls[:, middle] = True
    for door in (middle // 2, 3 * middle // 2):
        walls[middle, door] = walls[door, middle] = False
    cells = np.argwhere(~walls)[:-1]  # the last one is the goal
    number = np.cumsum(~walls).reshape(size, size) - 1
    rows: list[Row] = []
    for state, cell in enumerate(cells):
        for action, (down, right) in enumerate(_MOVES.values()):
            moves = (down, right), (right, down), (-right, -down), (0, 0)
            for move, chance in zip(moves, (1 - 3 * slip, slip, slip, slip), strict=True):
                there = tuple(cell + move)
                rows.append((state, action, state if walls[there] else number[there], chance, 1))
    state, action, successor, chance, cost = np.array(rows).T
    goals = (number == len(cells)) & ~walls
    return assemble(
        f"four rooms {size}×{size}",
        (state, action, successor, chance, cost),
        np.arange(len(cells)) == 0,
        state_names=[f"r{row + 1}c{column + 1}" for row, column in cells],
        action_names=list(_MOVES),
        layout=Layout(walls, goals, cells, np.ones(len(cells), bool), _MOVES),
    )


def _problem(
    name: str, rows: list[Row], starts: list[int], discount: float | None, **names: Any
) -> SSP:
    state, action, successor, probability, reward = np.array(rows).T
    start = np.isin(np.arange(state.max() + 1), starts)
    outcomes = state, action, successor, probability, reward
    return assemble(name, outcomes, start, objective=Objective(True, discount), **names)
