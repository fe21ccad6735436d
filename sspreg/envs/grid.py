"""Grid worlds with slippery moves: an open rectangle, or a map from a file."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from sspreg.envs.formats import text
from sspreg.envs.formats.text import Lines
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP, Layout, check_size
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools
from sspreg.support.schema import Count, NonNegative, Probability

MOVES = {"left": (0, -1), "right": (0, 1), "up": (-1, 0), "down": (1, 0)}
DIAGONALS = {"up-left": (-1, -1), "up-right": (-1, 1), "down-left": (1, -1), "down-right": (1, 1)}
# In Moving AI's maps, G is ground and S a swamp. Water cannot be entered from land.
_MOVING_AI = str.maketrans("G@OTW", ".####")


def grid(
    rows: Count = 3,
    cols: Count = 4,
    success: Probability = 0.85,
    cost: NonNegative = 1.0,
    map: Path | None = None,
    cell_costs: dict[str, NonNegative] | None = None,
    start: list[str] | None = None,
    goal: list[str] | None = None,
    moves: Literal[4, 8] = 4,
    give_up_cost: NonNegative | None = None,
) -> SSP:
    """The chosen move happens with probability `success`, otherwise one of the others.

    A step costs what the cell being left costs, times √2 if the chosen move is diagonal. Without a
    map, the start is the top left cell and the goal the bottom right one.
    """
    prices = {".": cost, "S": cost, "G": cost, **(cell_costs or {})}
    for letter in cell_costs or {}:
        if len(letter) != 1 or letter in "G# ":
            raise InputError(f"env.cell_costs: '{letter}' is not a letter that can have a cost.")
    width = int(moves * (moves if 0 < success < 1 else 1))  # the outcomes of a state
    if map is not None:
        if (rows, cols) != (3, 4):
            raise InputError("env.rows and env.cols cannot be set together with env.map.")
        lines = _read_map(Path(map), prices, start, goal)
        states = sum(len(row) - row.count("#") - row.count("G") for _, row in lines)
        check_size(states, width * states, str(map))
        cells, name = np.array([list(row) for _, row in lines]), Path(map).name
    else:
        if cell_costs:
            raise InputError("env.cell_costs needs env.map. Use env.cost for a grid without a map.")
        if rows * cols == 1:
            raise InputError("env.rows and env.cols are both 1, which leaves no room for the goal.")
        check_size(rows * cols - 1, width * (rows * cols - 1), "env.rows and env.cols")
        cells, name = np.full((rows, cols), "."), f"grid {rows}×{cols}"
        cells[0, 0], cells[-1, -1] = "S", "G"
    starts, goals = _marked(cells, start, "S", "env.start"), _marked(cells, goal, "G", "env.goal")
    if (starts & goals).any():
        raise InputError("A cell is both a start and a goal. Change env.start or env.goal.")
    left = set(np.unique(cells[(cells != "#") & ~goals]).tolist())  # the letters that are paid for
    notes = [
        f"env.cell_costs.{letter} has no effect, as no step of {name} leaves such a cell."
        for letter in cell_costs or {}
        if letter not in left
    ]
    if cost != 1 and left <= set(cell_costs or {}):
        notes.append(f"env.cost has no effect, as env.cell_costs prices every cell of {name}.")
    return _build(
        name,
        (cells, starts, goals),
        prices,
        success,
        MOVES | DIAGONALS if moves == 8 else MOVES,
        lambda row: f"{map}, line {lines[row][0]}" if map else "env.success",
        give_up_cost,
    ).noting(*notes)


def _read_map(path: Path, prices: dict[str, float], start: Any, goal: Any) -> Lines:
    lines = [(n, row.strip()) for n, row in text.read_lines(path) if row.strip()]
    advice = "Use S, G, # or ., or price a letter in env.cell_costs."
    if re.match(r"type\s", lines[0][1].casefold()):
        lines, advice = _moving_ai_rows(path, lines), "A Moving AI map has . G S @ O T and W."
        if not (start and goal):
            raise InputError(
                f"{path}: a Moving AI map marks no start or goal. Set env.start and env.goal, "
                "such as env.start=r8c2 for the benchmark's (x, y) = (1, 7)."
            )
    text.check_letters(path, lines, "map", f"[^#{re.escape(''.join(prices))}]", advice)
    text.check_rectangle(path, lines)
    if not start:
        text.check_ends(path, lines, start="S")
    if not goal:
        text.check_ends(path, lines, goal="G")
    return lines


def _moving_ai_rows(path: Path, lines: Lines) -> Lines:
    header = {row.split()[0].casefold(): row.split()[-1] for _, row in lines[:4]}
    rows = [(number, row.translate(_MOVING_AI)) for number, row in lines[4:]]
    if set(header) != {"type", "height", "width", "map"} or not rows:
        raise InputError(
            f"{path}, line {lines[0][0]}: the lines type, height, width and map must come first."
        )
    text.check_rectangle(path, rows)
    if (header["height"], header["width"]) != (str(len(rows)), str(len(rows[0][1]))):
        raise InputError(
            f"{path}, line {lines[1][0]}: the size is given as {header['width']} by "
            f"{header['height']}, but the map is {len(rows[0][1])} by {len(rows)}."
        )
    return rows


def _marked(cells: NDArray[Any], names: list[str] | None, letter: str, key: str) -> Bools:
    """Return the cells with these `names`, or else those with the `letter`."""
    if not names:
        return cells == letter
    marked = np.zeros(cells.shape, bool)
    for name in [names] if isinstance(names, str) else names:
        found = re.fullmatch(r"r(\d{1,9})c(\d{1,9})", name.strip().casefold())
        row, column = (int(found[1]) - 1, int(found[2]) - 1) if found else (-1, -1)
        if not (0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]):
            raise InputError(
                f"{key} must be a cell from r1c1 to r{len(cells)}c{cells.shape[1]}, not '{name}'."
            )
        if cells[row, column] == "#":
            raise InputError(f"{key}: {name} is a wall. Rows and columns count from 1.")
        marked[row, column] = True
    return marked


def _build(
    name: str,
    picture: tuple[NDArray[Any], Bools, Bools],
    prices: dict[str, float],
    success: float,
    moves: dict[str, tuple[int, int]],
    locate_row: Callable[[int], str],
    give_up_cost: float | None,
) -> SSP:
    cells, starts, goals = picture
    walls = cells == "#"
    floor = ~walls & ~goals
    position = np.argwhere(floor)
    here = np.arange(len(position), dtype=np.int32)
    index = np.full(cells.shape, GOAL, np.int32)
    index[floor] = here
    arrows, framed = np.array(list(moves.values())), np.pad(walls, 1, constant_values=True)
    row, column = (position[:, None] + arrows + 1).transpose(2, 0, 1)  # in the frame
    blocked = (
        framed[row, column] | framed[row, position[:, 1:] + 1] | framed[position[:, :1] + 1, column]
    )
    landing = np.where(blocked, here[:, None], np.pad(index, 1)[row, column])
    chance = np.where(np.eye(len(moves), dtype=bool), success, (1 - success) / (len(moves) - 1))
    action, move = np.nonzero(chance)
    cost = np.array([prices[letter] for letter in cells[floor]])[:, None]
    if len(moves) > 4:
        cost = cost * np.where(arrows.all(axis=1), math.sqrt(2), 1)[action]
    return assemble(
        name,
        (here[:, None], action.astype(np.int8), landing[:, move], chance[action, move], cost),
        starts[floor],
        state_names=[f"r{r + 1}c{c + 1}" for r, c in position.tolist()],
        action_names=list(moves),
        layout=Layout(walls, goals, position, np.ones(len(here), dtype=bool), moves),
        locate=lambda state: locate_row(position[state, 0]),
        give_up_cost=give_up_cost,
    )
