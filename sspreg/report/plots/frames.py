"""A quick way to draw the ticks and labels of panels, and to lay the panels out.

A sweep draws a picture for every job. matplotlib makes five artists for each tick, and measures
them all several times, which takes longer than the job's seeds. Here a tick is one text.
"""

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import NullLocator

_GAP = 0.05  # inches, between any two parts; a tick is as long


class Frame:
    """Takes over the ticks and the labels of a panel whose data have been drawn."""

    def __init__(self, figure: Figure, ax: Axes) -> None:
        self.ax = ax
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        self.across = {
            x: figure.text(0, 0, text, ha="center", va="top") for x, text in _ticks(ax.xaxis)
        }
        self.up = {
            y: figure.text(0, 0, text, ha="right", va="center_baseline")
            for y, text in _ticks(ax.yaxis)
        }
        self.xlabel = figure.text(0, 0, ax.get_xlabel(), ha="center", va="bottom")
        self.ylabel = figure.text(0, 0, ax.get_ylabel(), ha="left", va="center", rotation=90)

    def margins(self) -> tuple[float, float, float, float]:
        """Return the inches that it needs to its left, below it, to its right and above it."""
        numbers = [_size(text) for text in self.up.values()] or [np.zeros(2)]
        below = [_size(text) for text in self.across.values()] or [np.zeros(2)]
        return (
            _size(self.ylabel)[0] + max(width for width, _ in numbers) + 4 * _GAP,
            _size(self.xlabel)[1] + below[-1][1] + 4 * _GAP,
            below[-1][0] / 2 + _GAP,
            _size(self.ax.title)[1] + 3 * _GAP,
        )

    def place(self, cell: np.ndarray, margins: np.ndarray, inches: np.ndarray) -> None:
        """`cell` has the left, bottom, right and top of its part of the figure, in inches."""
        left, bottom, right, top = cell + margins * (1, 1, -1, -1)
        width, height = right - left, top - bottom
        self.ax.set_position((*(left, bottom) / inches, *(width, height) / inches))
        self.ax.title.set_x(((cell[0] + cell[2]) / 2 - left) / width)
        self.xlabel.set_position((left + width / 2, cell[1] + _GAP) / inches)
        self.ylabel.set_position((cell[0] + _GAP, bottom + height / 2) / inches)
        for x, text in self.across.items():
            text.set_position((left + x * width, bottom - 2 * _GAP) / inches)
        for y, text in self.up.items():
            text.set_position((left - 2 * _GAP, bottom + y * height) / inches)
        self._add_lines(1, 1, rcParams["grid.color"])
        self._add_lines(-_GAP / width, -_GAP / height, "black")

    def _add_lines(self, to_x: float, to_y: float, colour: str) -> None:
        """Draw from each tick's place on its axis, up to these shares of the panel."""
        lines = [[(x, 0), (x, to_y)] for x in self.across] + [[(0, y), (to_x, y)] for y in self.up]
        look = {"colors": colour, "linewidths": 0.8, "zorder": 0.5, "clip_on": False}
        self.ax.add_collection(
            LineCollection(lines, transform=self.ax.transAxes, **look), autolim=False
        )  # type: ignore[arg-type]


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Return each tick's place, from 0 to 1, and its text. The axis itself is no longer drawn."""
    values = axis.get_majorticklocs()
    texts = axis.get_major_formatter().format_ticks(list(values))
    low, high, *places = axis.get_transform().transform(np.append(axis.get_view_interval(), values))
    axis.set_major_locator(NullLocator())
    axis.set_visible(False)
    shares = ((place - low) / (high - low) for place in places)
    return [(x, text) for x, text in zip(shares, texts, strict=True) if -1e-9 <= x <= 1 + 1e-9]


def _size(text: Text) -> np.ndarray:
    return (
        text.get_window_extent().size / rcParams["figure.dpi"] if text.get_text() else np.zeros(2)
    )


def lay_out(figure: Figure, frames: list[Frame]) -> None:
    """Share what the legend and the figure's title leave. All panels get the same margins."""
    FigureCanvasAgg(figure)  # so that the texts are measured only once for the PNG
    inches, margins = figure.get_size_inches(), np.max([f.margins() for f in frames], axis=0)
    bottom = (
        max((legend.get_window_extent().y1 for legend in figure.legends), default=0) / figure.dpi
    )
    top = inches[1]
    if title := figure.get_suptitle():
        top -= _size(figure.suptitle(title, size=rcParams["font.size"], y=1 - _GAP / top))[1]
    for frame in frames:
        spec = frame.ax.get_subplotspec()
        assert spec is not None
        rows, columns, index, _ = spec.get_geometry()
        size = np.array([inches[0] / columns, (top - bottom) / rows])
        corner = (index % columns, rows - 1 - index // columns) * size + (0, bottom)
        frame.place(np.append(corner, corner + size), margins, inches)
