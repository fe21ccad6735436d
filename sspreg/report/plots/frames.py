"""A quick way to draw the ticks, labels and legend of panels, and to lay them out.

A sweep draws a picture for every job. matplotlib makes five artists for each tick, and measures
them all several times, which takes longer than the job's seeds. Here a tick is one text.
"""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import NullLocator

_GAP = 0.05  # inches, between any two parts; a tick is as long
_WIDEST = 3.3  # inches, of a panel's title
_SAMPLE = 0.27  # inches of a line that the legend shows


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
            _fitted(self.ax.title, _WIDEST)[1] + 3 * _GAP,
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
        look: Any = {"colors": colour, "linewidths": 0.8, "zorder": 0.5, "clip_on": False}
        self.ax.add_collection(
            LineCollection(lines, transform=self.ax.transAxes, **look), autolim=False
        )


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


def _fitted(text: Text, width: float) -> np.ndarray:
    """Return its size, after shrinking it if wide letters have made it wider than this."""
    if (own := _size(text)[0]) > width:
        text.set_fontsize(float(text.get_fontsize()) * width / own)
    return _size(text)


class Key:
    """A legend below the panels, as plain lines and texts."""

    def __init__(self, figure: Figure, lines: list[Line2D], title: str) -> None:
        self.figure, self.lines = figure, lines
        self.title = figure.text(
            0, 0, title, ha="center", va="bottom", size=rcParams["legend.fontsize"]
        )
        self.texts = [
            figure.text(0, 0, str(n.get_label()), va="center", size=rcParams["legend.fontsize"])
            for n in lines
        ]

    def place(self, width: float) -> float:
        """Fill as many columns as fit. Return the height that it takes, in inches."""
        figure = self.figure
        sizes = [_fitted(text, width - _SAMPLE - 4 * _GAP) for text in self.texts]
        widths = [size[0] + _SAMPLE + 4 * _GAP for size in sizes]
        for count in range(1, len(sizes) + 1):  # of rows
            columns = [max(widths[first : first + count]) for first in range(0, len(sizes), count)]
            if sum(columns) <= width:
                break
        top = _GAP
        for row in reversed(range(count if sizes else 0)):
            height = max(size[1] for size in sizes[row::count]) + _GAP / 2
            lefts = (width - sum(columns)) / 2 + np.cumsum([_GAP, *columns])
            for line, text, left in zip(
                self.lines[row::count], self.texts[row::count], lefts, strict=False
            ):
                sample = Line2D(left + _SAMPLE * np.array([0, 0.5, 1]), [top + height / 2] * 3)
                sample.update_from(line)
                sample.set(transform=figure.dpi_scale_trans, markevery=[1], clip_on=False)
                figure.add_artist(sample)
                text.set(
                    position=(left + _SAMPLE + _GAP, top + height / 2),
                    transform=figure.dpi_scale_trans,
                )
            top += height
        self.title.set(position=(width / 2, top), transform=figure.dpi_scale_trans)
        return top + _fitted(self.title, width - 2 * _GAP)[1] + _GAP


class QuickLayout:
    """Makes a figure's texts, and later places them. The figure's label is its legend's title."""

    def __init__(self, figure: Figure, listed: list[Line2D]) -> None:
        self.figure, self.frames = figure, [Frame(figure, ax) for ax in figure.axes]
        self.key = Key(figure, listed, str(figure.get_label()))

    def execute(self) -> None:
        """Grow the figure to hold the legend. All panels get the same margins."""
        figure = self.figure
        FigureCanvasAgg(figure)
        margins = np.max([frame.margins() for frame in self.frames], axis=0)
        bottom = self.key.place(figure.get_figwidth())
        figure.set_figheight(top := figure.get_figheight() + bottom)
        inches = figure.get_size_inches()
        if title := figure.get_suptitle():
            heading = figure.suptitle(title, size=rcParams["font.size"], y=1 - _GAP / top)
            top -= _fitted(heading, inches[0] - 2 * _GAP)[1]
        for index, frame in enumerate(self.frames):
            rows, columns = frame.ax.get_gridspec().get_geometry()  # type: ignore[union-attr]
            size = np.array([inches[0] / columns, (top - bottom) / rows])
            corner = (index % columns, rows - 1 - index // columns) * size + (0, bottom)
            frame.place(np.append(corner, corner + size), margins, inches)
