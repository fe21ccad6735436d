"""The look that every plot shares."""

import io
import math
import re
import textwrap
import unicodedata
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from sspreg.report.data.pictures import Picture
from sspreg.support.numerics.statistics import Estimate

PANEL = 3.4, 2.5  # inches: one column of a paper
STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # which spares searching for a free place
    "figure.dpi": 170,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.fontsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "text.hinting": "no_hinting",
    "text.usetex": False,
}
_OF_FORMATS: Any = {
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_type": zlib.Z_RLE}},
}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plain(text: str, width: int = 52) -> str:
    """Wrap text, and keep matplotlib from reading it as mathematics."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)  # these count twice
    width = max(width * len(text) // max(len(text) + wide, 1), 4)
    return textwrap.fill(text, width, max_lines=4, placeholder=" …").replace("$", r"\$")


def note(ax: Axes, lines: Iterable[str]) -> None:
    """Write remarks in the top left corner, and make room for a few lines of them."""
    if text := "\n".join(map(plain, lines)):
        top = 1 + 0.09 * min(text.count("\n") + 1, 4)
        ax.set_ylim(top=(ax.transAxes - ax.transData).transform((0, top))[1])
        backing = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1}
        ax.text(
            0.02, 0.98, text, transform=ax.transAxes, va="top", size=6.5, zorder=5, bbox=backing
        )


def number(value: float, power: bool = False) -> str:
    """Write a tick: 0.25, 2,500, 3×10⁶. With `power`, it is always a power of ten."""
    if value == 0 or (1e-3 <= abs(value) < 1e5 and not power):
        return f"{value:,.6g}".replace("-", "−")
    mantissa, exponent = f"{value:.4e}".split("e")
    text = f"{float(mantissa):g}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return text.removeprefix("1×").replace("-", "−")


def scale(ax: Axes, which: Literal["x", "y"], log: bool) -> None:
    """Set an axis's scale and ticks, once its data are drawn."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    if log and axis.get_data_interval()[1] > 0:  # or it has nothing to show
        ax.set(**{f"{which}scale": "log"})
        low, high = axis.get_view_interval()
        decades = math.log10(high / low)
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2 else (1,), numticks=7))
        axis.set_minor_locator(NullLocator())
        power = decades > 4.5 or high > 1e5
    else:
        power = False
        axis.set_major_locator(MaxNLocator(4 if which == "x" else 5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, power)))


def ticks_at(ax: Axes, places: Sequence[float]) -> None:
    """Put the ticks of x at these few places, unless two would be too close to read."""
    gaps = np.diff(ax.xaxis.get_transform().transform(np.array(places, float)))
    if gaps.min() > gaps.sum() / 8:
        ax.xaxis.set_major_locator(FixedLocator([float(f"{place:.3g}") for place in places]))


def panels(count: int, columns: int | None = None) -> tuple[Figure, list[Axes]]:
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(PANEL[0] * columns, PANEL[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def marks(index: int, points: int) -> tuple[float, float] | int:
    """Return a curve's `markevery`. Curves that lie on one another have their markers apart."""
    return (0.03 * (index % 7), 0.21) if points > 12 else 1


def listed_lines(axes: Iterable[Axes]) -> dict[str, Line2D]:
    return {str(line.get_label()): line for ax in axes for line in ax.lines if line.get_gid()}


def legend_below(figure: Figure, axes: Iterable[Axes], title: str | None = None) -> None:
    """Add one legend for all the panels, and grow the figure to hold it."""
    entries = listed_lines(axes)
    width, height = figure.get_size_inches()
    longest = max((len(part) for label in entries for part in label.split("\n")), default=1)
    columns = max(min(int(width / (0.6 + 0.055 * longest)), len(entries)), 1)
    lines = sum(label.count("\n") + 1 for label in entries) / columns
    lines = math.ceil(lines) + len((title or "").splitlines())
    figure.set_size_inches(width, height + 0.15 * lines)
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=columns,
        title=title,
        title_fontsize=7,
        handlelength=2.8,
    )


def line(ax: Axes, x: Any, y: Any, label: str, **style: Any) -> None:
    """Draw a line that `legend_below` lists."""
    ax.plot(x, y, label=plain(label), gid="listed", **style)


def dot(ax: Axes, x: Estimate, y: float, **style: Any) -> None:
    ax.errorbar(x.value, y, xerr=[[x.value - x.low], [x.high - x.value]], **style)


def picture(
    figure: Figure, stem: str, caption: str = "", formats: Sequence[str] = ("png", "pdf")
) -> Picture:
    """Return the content of a figure's files. They are written with the rest of the report."""
    files, boxes = _rendered(figure, stem, formats)
    if boxes:  # so let matplotlib look for these letters in all its fonts
        for text in figure.findobj(Text):
            text.set_fontfamily(_every_family())
        files, boxes = _rendered(figure, stem, formats)
    lines = listed_lines(figure.axes).items()
    legend = tuple((label.replace(r"\$", "$"), to_hex(line.get_color())) for label, line in lines)
    return Picture(files, caption, figure.get_figwidth(), legend, boxes)


def _rendered(figure: Figure, stem: str, formats: Sequence[str]) -> tuple[dict[str, bytes], str]:
    """Return the files, and the letters that were drawn as boxes."""
    files = {}
    with warnings.catch_warnings(record=True, action="always") as caught:
        if layout := figure.get_layout_engine():
            layout.execute(figure)
        figure.set_layout_engine(None)  # or `savefig` would draw twice for each file
        for suffix in formats:
            figure.savefig(content := io.BytesIO(), format=suffix, **_OF_FORMATS[suffix])
            files[f"{stem}.{suffix}"] = content.getvalue()
        figure.set_layout_engine(layout)
    codes = re.findall(r"Glyph (\d+) ", " ".join(str(warning.message) for warning in caught))
    return files, "".join(chr(int(code)) for code in dict.fromkeys(codes))


def _every_family() -> list[str]:
    """Those of TeX have other signs in the places of letters, and Last Resort has only boxes."""
    families = {font.name for font in fontManager.ttflist if font.style == "normal"}
    return ["DejaVu Sans", *sorted(name for name in families if not re.match("cm|Last R", name))]


@contextmanager
def styled() -> Iterator[None]:
    """The shared look, as a context or a decorator. A user's matplotlibrc plays no part."""
    with matplotlib.style.context(["default", STYLE]):
        yield
