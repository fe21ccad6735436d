"""Pictures of grids and tracks: the optimal values, and where a learner went."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator

from sspreg.experiment.store.tables import VISITS
from sspreg.problem.model import SSP
from sspreg.report.data.labels import named_keys
from sspreg.report.data.pictures import Picture
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.support.numerics.arrays import Floats

_MOST_NUMBERS, _MOST_ARROWS = 150, 5000  # cells
_OF_VISITS = "How often the learner was in each cell, and the actions of its last policy."


def solution_picture(problem: SSP, values: Floats, actions: Sequence[str], stem: str) -> Picture:
    """Draw the values and the policy. On a track, they are those of a car at rest."""
    assert problem.layout is not None
    shown = problem.layout.shown
    cells = np.full(problem.layout.walls.shape, np.nan)
    cells[tuple(problem.layout.cell[shown].T)] = values[shown]
    title = f"{problem.name}: optimal policy" + ("" if shown.all() else ", for a car at rest")
    return _drawn(problem, cells, actions, Normalize(), title, "optimal cost to the goal", stem)


def visits_pictures(problem: SSP, result: Result) -> list[Picture]:
    """Draw the visits of each cell, and the first finished seed's last policy."""
    assert problem.layout is not None
    seeds = [n for n in result.finished or result.seeds if result.has_rows(n, VISITS)]
    if not seeds:
        return []
    tables = [result.seeds[n].tables[VISITS] for n in seeds]
    visits = np.mean([table["visits"] for table in tables], axis=0)
    cells = np.zeros(problem.layout.walls.shape)
    np.add.at(cells, tuple(problem.layout.cell.T), visits)
    cells[cells == 0] = np.nan
    actions = tables[0]["final_action"].tolist()
    usual = result.config["algo.name"] + named_keys(result, result.departs)
    learner = result.alias or result.config["label"] or usual
    title = f"{learner} on {problem.name}"
    title += f"; arrows: the final policy of seed {seeds[0]}" if any(actions) else ""
    kind = "" if result.finished else "unfinished "
    legend = f"visits, mean of {len(seeds)} {kind}{'seed' if len(seeds) == 1 else 'seeds'}"
    drawn = _drawn(problem, cells, actions, LogNorm(), title, legend, "visits")
    return [drawn._replace(caption=_OF_VISITS)]


@style.styled()
def _drawn(
    problem: SSP,
    cells: Floats,
    actions: Sequence[str],
    norm: Any,
    title: str,
    legend: str,
    stem: str,
) -> Picture:
    layout = problem.layout
    assert layout is not None
    rows, columns = cells.shape
    side = min(0.65, 6.5 / max(rows, columns))  # inches
    size = max(side * columns + 1.2, 3.4), max(side * rows + 0.8, 2.0)
    figure = Figure(figsize=size, layout="compressed")
    ax = figure.add_subplot()
    extent = 0.5, columns + 0.5, rows + 0.5, 0.5
    image = ax.imshow(cells, cmap="cividis", norm=norm, extent=extent, interpolation="nearest")
    ticks = FuncFormatter(lambda value, _: style.number(value))
    narrow = isinstance(norm, LogNorm) and norm.scaled() and norm.vmax < 100 * norm.vmin  # type: ignore[operator]
    steps = LogLocator(subs=(1, 2, 5)) if narrow else None  # which falls back on even ticks
    figure.colorbar(image, label=legend, format=ticks, ticks=steps).minorticks_off()
    fixed = np.select([layout.walls, layout.goals], [0, 1], np.nan)
    colours = ListedColormap(["0.8", "#009E73"])
    ax.imshow(fixed, cmap=colours, vmin=0, vmax=1, extent=extent, interpolation="nearest")

    is_dark = np.ma.filled(norm(np.ma.masked_invalid(cells)) < 0.55, False) | layout.goals

    def write(row: float, column: float, text: str, size: float = min(8, 50 * side)) -> None:
        colour = "white" if is_dark[round(row), round(column)] else "black"
        look: Any = {"ha": "center", "va": "center", "color": colour, "size": size}
        ax.text(column + 1, row + 1, text, in_layout=False, **look)

    if cells.size <= _MOST_ARROWS:
        states = [
            state
            for state in np.flatnonzero(layout.shown).tolist()
            if actions[state] in layout.arrows
        ]
        y, x = layout.cell[states].T + 1.0
        down, right = 0.45 * np.array([layout.arrows[actions[s]] for s in states]).reshape(-1, 2).T
        shape: Any = {"angles": "xy", "scale_units": "xy", "units": "xy", "pivot": "middle"}
        head: Any = {"headlength": 3, "headaxislength": 3, "edgecolor": "black", "linewidth": 0.3}
        if states:
            ax.quiver(x, y, right, down, scale=1, width=0.07, color="white", **shape, **head)
        for row, column in np.argwhere(layout.goals):
            write(row, column, "G")
        for row, column in layout.cell[problem.start > 0]:
            write(row - 0.3, column - 0.3, "S")
    if cells.size <= _MOST_NUMBERS:
        for row, column in np.argwhere(np.isfinite(cells)):
            text = style.number(float(f"{cells[row, column]:.3g}"))
            write(row + 0.35, column, text, min(7, 14 * side))
    ax.set_title(style.plain(title, int(13 * size[0])))
    ax.grid(False)
    ax.locator_params(integer=True, min_n_ticks=1)
    return style.picture(figure, stem)
