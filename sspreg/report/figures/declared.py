"""The files of declared figures: those of `figures:`, and those that a sweep draws by itself."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from sspreg.experiment.config.figures import FigureSpec
from sspreg.report.data.arranging import text_of
from sspreg.report.data.columns import results_frame
from sspreg.report.data.lines import Line, lines_of
from sspreg.report.data.names import PANELS_ON_A_PAGE, stem_of_keys
from sspreg.report.data.pictures import Picture
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.lines import (
    drawn,
    flaws,
    intervals_note,
    measured,
    moving_note,
    panels_of,
    words,
)
from sspreg.report.tables.table import Table
from sspreg.support.errors import InputError, in_words

_MOST_ROWS = 12  # of one line over time, in a LaTeX table


class Computed(NamedTuple):
    name: str
    spec: FigureSpec
    lines: list[Line]


def computed(
    figures: Mapping[str, FigureSpec],
    results: Sequence[Result],
    epsilon: float | None = None,
    own_numbers: Sequence[str] = (),
) -> list[Computed]:
    """Raise InputError for a figure that does not fit. The results need not have any seed yet.

    `own_numbers` are the names that the learners will give to numbers of their own.
    """
    frame, found = results_frame(results, epsilon), []
    frame = frame.reindex(columns=list(dict.fromkeys([*frame, *own_numbers])))
    for name, spec in figures.items():
        with _blaming(name):
            lines = lines_of(spec, results, frame, own_numbers)
            if (count := len(panels_of(spec, lines))) > PANELS_ON_A_PAGE:
                raise InputError(
                    f"it would have {count} panels, and the limit is {PANELS_ON_A_PAGE}. "
                    "Choose some with where, or join them with over."
                )
        found.append(Computed(name, spec, lines))
    return found


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"figures.{name}: {error}") from None


@style.styled()
def save_declared(figure: Computed, stem: str) -> Picture:
    """Return a figure's picture, one column wide. Its files include those of its numbers."""
    _, spec, lines = figure
    caption = spec.caption or _caption(spec, lines)
    caption += "".join(f" No value for {flaw}." for flaw in flaws(spec, lines))
    picture = style.save(drawn(panels_of(spec, lines), columns=1), stem, caption)
    rows = [
        [line.panel, line.label, point.x, point.y, point.estimate.value, *point.estimate.ends]
        for line in lines
        for point in line.points
    ]
    texts = {"csv": Table(["panel", "line", "x", "y", "value", "low", "high"], rows).csv()}
    texts["tex"] = replace(_table(spec, lines), caption=caption).latex()
    if spec.fit:
        fits = [[line.panel, line.label, line.slope.value, *line.slope.ends] for line in lines]
        texts["fit.csv"] = Table(["panel", "line", "exponent", "low", "high"], fits).csv()
    numbers = {f"{stem}.{suffix}": text.encode(errors="replace") for suffix, text in texts.items()}
    return picture._replace(files=picture.files | numbers)


def _caption(spec: FigureSpec, lines: Sequence[Line]) -> str:
    against = in_words([spec.xlabel or words(spec.x), *([words(spec.y)] if spec.y else [])])
    against += moving_note(lines)
    caption = f"The {measured(spec)} against {against}: {intervals_note(spec, lines)}."
    return caption + " An exponent of 0.5 means growth like the square root." * bool(spec.fit)


def _table(spec: FigureSpec, lines: Sequence[Line]) -> Table:
    axes = [spec.xlabel or words(spec.x), *([words(spec.y)] if spec.y else [])]
    rows: list[list[object]] = []
    for line in lines:
        stride = -(-len(line.points) // _MOST_ROWS) if spec.is_over_time else 1
        for point in line.points[::-stride][::-1]:
            places = [_short(place) for place in (point.x, point.y)[: len(axes)]]
            rows.append([line.panel, line.label, *places, point.flaw or point.estimate])
        if spec.fit:
            rows.append([line.panel, line.label, "exponent", line.slope])
    table = Table(["panel", "line", *axes, measured(spec)], rows)
    return table.without(["panel"] if len({line.panel for line in lines}) == 1 else [])


def _short(place: object) -> str:
    return (
        "any" if place != place else f"{place:.4g}" if isinstance(place, float) else text_of(place)
    )


@style.styled()
def save_own_figures(
    results: Sequence[Result], keys: Sequence[str], metric: str
) -> tuple[list[Picture], Table]:
    """Draw `scaling-KEY` for the swept numbers `keys`, and a heat map for two constants.

    The table has the slopes.
    """
    frame, pictures, drawn_before = results_frame(results), [], []
    slopes = Table(["key", "problem", "algorithm", "slope", "slope_low", "slope_high"], [])

    def lines_along(spec: FigureSpec) -> list[Line]:
        is_number = frame[spec.x].map(lambda cell: type(cell) in (int, float) and cell == cell)
        return lines_of(spec, results, frame[is_number.to_numpy()].infer_objects())

    def save(spec: FigureSpec, lines: list[Line], stem: str) -> None:
        figure = drawn(panels_of(spec, lines)[:PANELS_ON_A_PAGE])
        pictures.append(style.save(figure, stem, _caption(spec, lines)))

    for key in keys:
        lines = lines_along(spec := FigureSpec(value=metric, x=key, min_points=2))
        jobs = {frozenset(point.jobs for point in line.points) for line in lines}
        if not lines or jobs in drawn_before:  # keys that move together make one axis
            continue
        drawn_before.append(jobs)
        for line in lines:
            left_out = len(line.points) - len(line.whole)
            label = line.label + f" [{left_out} with unfinished seeds left out]" * bool(left_out)
            label += moving_note([line])
            slopes.rows.append([key, line.panel, label, line.slope.value, *line.slope.ends])
        fitted = replace(spec, fit="power" if _is_size(key, lines) else None)
        save(fitted, lines, stem_of_keys("scaling", key))
    constants = [key for key in dict.fromkeys(slopes.column("key")) if key.startswith("algo.")]
    for x, y in combinations(constants, 2):
        lines = lines_along(spec := FigureSpec(value=metric, x=x, y=y, min_points=4))
        if grids := [line for line in lines if _is_grid(line)]:
            save(spec, grids, stem_of_keys("heat", x, y))
    return pictures, slopes


def _is_size(key: str, lines: Sequence[Line]) -> bool:
    """An exponent means something against K or a problem's size, and not against a constant."""
    if any("episodes" in line.moving for line in lines):  # the exponent would be of two things
        return False
    sizes = ({p.jobs[0].summary.problem.pairs for p in line.points} for line in lines)
    return key in ("episodes", "horizon", "env.b_star") or any(len(own) > 1 for own in sizes)


def _is_grid(line: Line) -> bool:
    across, up = (len({text_of(getattr(point, axis)) for point in line.points}) for axis in "xy")
    return min(across, up) > 1 and len(line.points) == across * up
