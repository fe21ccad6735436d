"""Handing a problem to Storm's model checker, for `make bench`."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import stormpy

from sspreg.problem.model import SSP


def checker(problem: SSP, folder: Path) -> Callable[[], float]:
    """Build Storm's copy of `problem`, and return a function that finds its optimal cost."""
    moves, goal = problem.transitions.tocoo(), problem.states
    state = problem.state_of_pair[moves.row]
    action = moves.row - problem.first_pair[state]
    for name, values in (("tra", moves.data), ("rew", problem.mean_cost[moves.row])):
        rows = zip(*(c.tolist() for c in (state, action, moves.col, values)), strict=True)
        text = "".join(f"{s} {a} {t} {value!r}\n" for s, a, t, value in rows)
        (folder / name).write_text(f"mdp\n{text}{goal} 0 {goal} 1\n" if name == "tra" else text)
    starts = np.flatnonzero(problem.start)
    marks = "".join(f"{start} init\n" for start in starts)
    (folder / "lab").write_text(f"#DECLARATION\ninit goal\n#END\n{marks}{goal} goal\n")
    model = stormpy.build_model_from_explicit(
        folder / "tra", folder / "lab", transition_rewards=folder / "rew"
    )
    model.reduce_to_state_based_rewards()
    formula = stormpy.parse_property('Rmin=? [F "goal"]')

    def check() -> float:
        found = stormpy.model_checking(model, formula, environment=stormpy.environments.sound())
        return sum(problem.start[start] * found[int(start)] for start in starts)

    return check


def write_maze(path: Path, side: int, room: int = 16) -> Path:
    """Write a map of square rooms, joined by a random tree of open walls."""
    count, rng = side // room, np.random.default_rng(0)
    cells = np.full((side, side), ".")
    cells[::room] = cells[:, ::room] = "#"
    trail, seen = [(0, 0)], {(0, 0)}
    while trail:
        row, column = trail[-1]
        around = (row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)
        if fresh := [c for c in around if c not in seen and 0 <= min(c) <= max(c) < count]:
            trail.append(fresh[rng.integers(len(fresh))])
            seen.add(trail[-1])
            (top, bottom), (left, right) = (sorted(axis) for axis in zip(*trail[-2:], strict=True))
            cells[top * room + 1 : (bottom + 1) * room, left * room + 1 : (right + 1) * room] = "."
        else:
            trail.pop()
    cells[1, 1], cells[-1, -1] = "S", "G"
    path.write_text("\n".join(map("".join, cells)))
    return path
