"""Grid worlds with slippery moves: an open rectangle, or a map from a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sspreg.envs.text import MAX_MAP_BYTES, check_ends, check_rectangle, read_lines
from sspreg.errors import InputError
from sspreg.problem.model import GOAL, SSP, Layout, assemble, check_size
from sspreg.schema import Count, NonNegative, Probability

MOVES = {"left": (0, -1), "right": (0, 1), "up": (-1, 0), "down": (1, 0)}


def grid(
    rows: Count = 3,
    cols: Count = 4,
    success: Probability = 0.85,
    cost: NonNegative = 1.0,
    map: Path | None = None,
    cell_costs: dict[str, NonNegative] | None = None,
) -> SSP:
    """The chosen move happens with probability `success`, otherwise one of the other three.

    A step costs what the cell being left costs. Without a map, the start is the top left cell and
    the goal the bottom right one.
    """
    prices = {".": cost, "S": cost, **(cell_costs or {})}
    for letter in cell_costs or {}:
        if len(letter) != 1 or letter in "G# ":
            raise InputError(f"env.cell_costs: '{letter}' is not a letter that can have a cost.")
    if map is not None:
        if (rows, cols) != (3, 4):
            raise InputError("env.rows and env.cols cannot be set together with env.map.")
        cells, numbers = _read_map(Path(map), prices)
        return _build(Path(map).name, cells, prices, success, lambda r: f"{map}, line {numbers[r]}")
    if cell_costs:
        raise InputError("env.cell_costs needs env.map. Use env.cost for a grid without a map.")
    if rows * cols == 1:
        raise InputError("env.rows and env.cols are both 1, which leaves no room for the goal.")
    check_size(rows * cols - 1, 16 * (rows * cols - 1), "env.rows and env.cols")
    cells = np.full((rows, cols), ".")
    cells[0, 0], cells[-1, -1] = "S", "G"
    return _build(f"grid {rows}×{cols}", cells, prices, success, lambda _: "env.success")


def _read_map(path: Path, prices: dict[str, float]) -> tuple[NDArray[Any], list[int]]:
    lines = [(n, row.strip()) for n, row in read_lines(path, MAX_MAP_BYTES) if row.strip()]
    for number, row in lines:
        for letter in sorted(set(row) - {"G", "#", *prices}, key=row.index):
            raise InputError(
                f"{path}, line {number}: unknown map letter {letter!r} in column "
                f"{row.index(letter) + 1}. Use S, G, # or ., or price a letter in env.cell_costs."
            )
    check_rectangle(path, lines)
    check_ends(path, lines, start="S", goal="G")
    states = sum(len(row) - row.count("#") - row.count("G") for _, row in lines)
    check_size(states, 16 * states, str(path))
    return np.array([list(row) for _, row in lines]), [number for number, _ in lines]


def _build(
    name: str,
    cells: NDArray[Any],
    prices: dict[str, float],
    success: float,
    locate_row: Callable[[int], str],
) -> SSP:
    walls, goals = cells == "#", cells == "G"
    floor = ~walls & ~goals
    position = np.argwhere(floor)
    here = np.arange(len(position))
    index = np.full(cells.shape, GOAL)
    index[floor] = here
    arrows = np.array(list(MOVES.values()))
    row, column = (position[:, None] + arrows + 1).transpose(2, 0, 1)  # in a frame of walls
    blocked = np.pad(walls, 1, constant_values=True)[row, column]
    landing = np.where(blocked, here[:, None], np.pad(index, 1)[row, column])
    chance = np.where(np.eye(4, dtype=bool), success, (1 - success) / 3)  # action × move
    cost = np.array([prices[letter] for letter in cells[floor]])
    return assemble(
        name,
        (here[:, None, None], np.arange(4)[:, None], landing[:, None], chance, cost[:, None, None]),
        cells[floor] == "S",
        state_names=[f"r{r + 1}c{c + 1}" for r, c in position.tolist()],
        action_names=list(MOVES),
        layout=Layout(walls, goals, position, np.ones(len(here), dtype=bool), MOVES),
        locate=lambda state: locate_row(position[state, 0]),
    )
