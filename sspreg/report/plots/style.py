"""The look that every plot shares."""

import hashlib
import io
import itertools
import math
import re
import textwrap
import unicodedata
import warnings
import zlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, TypeVar

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import hsv_to_rgb, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from sspreg.report.data import names
from sspreg.report.data.pictures import Picture
from sspreg.report.plots.fonts import add_fallbacks, own_font
from sspreg.report.plots.frames import QuickLayout

Item = TypeVar("Item")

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

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. Twelve colours cannot all
# be distinguished by everyone, so each algorithm has a marker as well.
_COLOURS = ["#0072B2", "#D55E00", "#56B4E9", "#E69F00", "#CC79A7", "#332288"]
_COLOURS += ["#009E73", "#882255", "#999933", "#663300", "#EE3377", "#444444"]
_HUES = {
    **dict.fromkeys(("#009E73", "#999933"), "green"),
    **dict.fromkeys(("#D55E00", "#E69F00", "#663300"), "orange"),
    **dict.fromkeys(("#0072B2", "#56B4E9", "#332288"), "blue"),
    **dict.fromkeys(("#CC79A7", "#882255", "#EE3377"), "pink"),
}
_OF_ROLES = {"control": ("#888888", "x"), "optimum": ("#000000", "+")}
_SALT = b"177630"  # one with which no two of the first eleven learners share a colour
_MARKERS = "os^vDPX<>"
_DASHES: Any = "-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def look(algorithm: str, variant: int = 0, role: str = "learner") -> dict[str, Any]:
    """An algorithm's usual colour follows from its name. Variants differ in dashes and markers."""
    name = re.sub("(_bernstein|_proven|_bold)?(_reduction)?$", "", algorithm)
    code = hashlib.sha256(_SALT + name.encode(errors="replace")).digest()
    derived = _COLOURS[code[0] % len(_COLOURS)], _MARKERS[code[1] % len(_MARKERS)]
    colour, marker = _OF_ROLES.get(role, derived)
    if variant:
        others = _MARKERS.replace(marker, "")
        marker = others[(variant - 1) % len(others)]
    return {"color": colour, "marker": marker, "linestyle": _DASHES[variant % len(_DASHES)]}


class Palette:
    """Gives each curve of a figure its own colour: its algorithm's, unless that is taken."""

    def __init__(self, curves: int = 1) -> None:
        """If there are few `curves`, no two of them get one hue either."""
        self._hues = _HUES if curves <= len(set(_HUES.values())) else {}
        self._looks: dict[Hashable, dict[str, Any]] = {}
        self._wishes = Counter[str]()  # how many curves wanted each colour

    def look(self, curve: Hashable, algorithm: str, role: str = "learner") -> dict[str, Any]:
        if curve not in self._looks:
            wish = look(algorithm, role=role)["color"]
            taken = {other["color"] for other in self._looks.values()}
            hues = {self._hues[colour] for colour in taken if colour in self._hues}
            apart = (c for c in (wish, *self._hues) if self._hues.get(c) not in hues)
            every = itertools.chain(apart, [wish], _COLOURS, _more_colours())
            free = (colour for colour in every if colour not in taken)
            self._looks[curve] = look(algorithm, self._wishes[wish], role) | {"color": next(free)}
            self._wishes[wish] += 1
        return dict(self._looks[curve])


def _more_colours() -> Iterator[str]:
    """Steps of the golden ratio round the colour wheel keep neighbours apart."""
    for step in itertools.count():
        hue, value = step * 0.618034 % 1, 0.5 + 0.4 * (step * 0.414214 % 1)
        yield to_hex(tuple(hsv_to_rgb((hue, 0.5 + 0.5 * (step * 0.732051 % 1), value))))


def grey_look(index: int) -> dict[str, Any]:
    """Return dashes and a marker that tell the curves of one plot apart without their colours."""
    return {"marker": _MARKERS[index % len(_MARKERS)], "linestyle": _DASHES[index % len(_DASHES)]}


def plain(text: str, width: int = 52) -> str:
    """Wrap text, and keep matplotlib from reading it as mathematics."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)  # these count twice
    width = max(width * len(text) // max(len(text) + wide, 1), 4)
    return textwrap.fill(text, width, max_lines=4, placeholder=" …").replace("$", r"\$")


def note(ax: Axes, lines: Iterable[str]) -> None:
    """Write remarks in the top left corner, which rising curves leave empty."""
    if text := "\n".join(map(plain, lines)):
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


def panels(
    count: int, columns: int | None = None, quick: bool = False
) -> tuple[Figure, list[Axes]]:
    """`quick` panels may have only what frames.py draws: numbers as ticks, labels and titles."""
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    size = PANEL[0] * columns, PANEL[1] * rows
    figure = Figure(figsize=size, layout=None if quick else "constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def pages(items: Sequence[Item], stem: str) -> Iterator[tuple[Sequence[Item], str]]:
    """Yield the panels of each page, and its file's stem."""
    size = names.PANELS_ON_A_PAGE
    for page, name in enumerate(names.pages(stem, len(items))):
        yield items[page * size : (page + 1) * size], name


def marks(index: int, points: int) -> tuple[float, float] | int:
    """Return a curve's `markevery`. Curves that lie on one another have their markers apart."""
    return (0.03 * (index % 7), 0.21) if points > 12 else 1


def listed_lines(axes: Iterable[Axes]) -> dict[str, Line2D]:
    return {str(line.get_label()): line for ax in axes for line in ax.lines if line.get_gid()}


def legend_below(figure: Figure, axes: Iterable[Axes], title: str | None = None) -> None:
    """Add one legend for all the panels, and grow the figure to hold it."""
    entries = listed_lines(axes)
    if not figure.get_layout_engine():  # its panels are quick ones, and `save` adds the legend
        figure.set_label(title)
        return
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


def save(
    figure: Figure, stem: str, caption: str = "", formats: Sequence[str] = ("png", "pdf")
) -> Picture:
    """Return the content of its files. They are written with the rest of the report."""
    files = {}
    layout, lines = figure.get_layout_engine(), listed_lines(figure.axes)
    quick = None if layout else QuickLayout(figure, list(lines.values()))
    boxes = add_fallbacks(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # which the page says
        if layout:
            layout.execute(figure)
            figure.set_layout_engine(None)  # or `savefig` would draw twice for each file
        if quick:
            quick.execute()
        for suffix in formats:
            content = io.BytesIO()
            figure.savefig(content, format=suffix, **_OF_FORMATS[suffix])
            files[f"{stem}.{suffix}"] = content.getvalue()
    legend = tuple((label.replace(r"\$", "$"), to_hex(n.get_color())) for label, n in lines.items())
    return Picture(files, caption, figure.get_figwidth(), legend, boxes)


@contextmanager
def styled() -> Iterator[None]:
    """The shared look, as a context or a decorator. A user's matplotlibrc plays no part."""
    with matplotlib.style.context(["default", STYLE, {"font.family": own_font()}]):
        yield
