"""Reading a racetrack: ZMDP's format, or the plain one of Barto's problem."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.envs.formats import text
from sspreg.envs.formats.tables import numbers
from sspreg.envs.formats.text import Lines
from sspreg.support.errors import InputError, listing, suggestion

MAX_SIDE, MAX_CELLS = 10_000, 5_000_000
# Each header key with the values that it may have. The last two are settings of ZMDP's solver.
_HEADER = {
    "errorProbability": (0, 1),
    "discount": (0, 1),
    "useErrorIsWind": (0, 1),
    "useMaxCost": (-math.inf, math.inf),
    "maxCost": (-math.inf, math.inf),
}
_PLAIN_LETTERS = {"X": "@", "x": "@", "S": "s", "G": "f", ".": " ", " ": " "}


class Track(NamedTuple):
    cells: NDArray[Any]  # @ for a wall, s for a start, f for the finish; the rest is road
    error_probability: float
    wind: bool
    discount: float | None
    notes: list[str]


def read_track(path: Path, error_probability: float | None) -> Track:
    """An `error_probability` takes the place of the file's."""
    lines = text.read_lines(path)
    rule = next((n for n, line in lines if line.strip().startswith("-")), None)
    notes: list[str] = []
    if rule is None:
        header, rows = {"errorProbability": 0.1}, _plain_rows(path, lines)
    else:
        header = _read_header(path, lines[: rule - 1])
        rows, notes = _zmdp_rows(path, lines, rule)
    if error_probability is None and "errorProbability" not in header:
        raise InputError(
            f"{path}, line {rule}: the header has no errorProbability. Set env.error_probability."
        )
    chance = header["errorProbability"] if error_probability is None else error_probability
    cells = np.array([list(row) for _, row in rows])
    return Track(cells, chance, bool(header.get("useErrorIsWind")), header.get("discount"), notes)


def _zmdp_rows(path: Path, lines: Lines, rule: int) -> tuple[Lines, list[str]]:
    lines = [(number, line) for number, line in lines[rule:] if not line.startswith("#")]
    filled = [index for index, (_, line) in enumerate(lines) if line.strip()]
    if not filled:
        raise InputError(f"{path}, line {rule}: no track follows the header.")
    # A blank is road, so blanks at a row's end, and rows of them, count if the track needs them.
    width = max(len(line.rstrip()) for _, line in lines)
    inside = lines[filled[0] : filled[-1] + 1]
    rows = [(n, line[:width]) for n, line in inside if line.strip() or len(line) >= width]
    # ZMDP takes any other sign for road. These are far likelier to be meant as something else.
    text.check_letters(path, rows, "track", r"(?![sf])[\w#\t]", "Use @, s, f or a blank.")
    text.check_rectangle(path, rows)
    _check_size(path, width, len(rows))
    text.check_ends(path, rows, start="s", goal="f")
    others = sorted({sign for _, row in rows for sign in row} - set("@sf "))
    note = f"{path}: took {listing(others)} for road, as ZMDP does. Only @ is a wall."
    return rows, [note] if others else []


def _plain_rows(path: Path, lines: Lines) -> Lines:
    filled = [(number, line) for number, line in lines if line.strip()]
    if len(filled) < 3 or not all(line.strip().isdecimal() for _, line in filled[:2]):
        raise InputError(
            f"{path}, line {filled[0][0]}: a track starts with its width and its height, each on "
            "a line, or with a header that ends in a line '---'."
        )
    width, height = (int(line) for _, line in filled[:2])
    rows = filled[2:]
    if len(rows) != height:  # rows that are all road
        rows = lines[rows[0][0] - 1 : rows[-1][0]]
    longest = max(len(row.rstrip()) for _, row in rows)
    if (len(rows), longest) == (width, height):
        width, height = height, width
    if len(rows) != height or longest > width:
        raise InputError(
            f"{path}, line {filled[0][0]}: the size is given as {width} by {height}, but the track "
            f"is {longest} by {len(rows)}."
        )
    _check_size(path, width, height)
    rows = [(number, row.rstrip().ljust(width)) for number, row in rows]  # editors trim blanks
    unsupported = "The error cells (o) and potholes (P) of mdp-lib are not supported."
    text.check_letters(path, rows, "track", "[^XxSG. ]", f"Use X, S, G or a blank. {unsupported}")
    text.check_ends(path, rows, start="S", goal="G")
    return [(number, row.translate(str.maketrans(_PLAIN_LETTERS))) for number, row in rows]


def _check_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE or width * height > MAX_CELLS:
        raise InputError(
            f"{path}: the track is {width:,} by {height:,}, past the limit of {MAX_SIDE:,} cells a "
            f"side and {MAX_CELLS:,} in all."
        )


def _read_header(path: Path, lines: Lines) -> dict[str, float]:
    header: dict[str, float] = {}
    for number, line in lines:
        if not (words := line.partition("#")[0].split()):
            continue
        key, place = words[0], f"{path}, line {number}"
        if key not in _HEADER:
            raise InputError(f"{place}: unknown header key '{key}'.{suggestion(key, _HEADER)}")
        try:
            value = numbers.parse(" ".join(words[1:]), {"," if "," in line else "."}).value
        except ValueError as reason:
            raise InputError(f"{place}: {key} {reason}.") from None
        low, high = _HEADER[key]
        if not low <= value <= high:
            allowed = f"from {low} to {high}"
            raise InputError(f"{place}: {key} {value:g} is not supported. It must be {allowed}.")
        if key == "useErrorIsWind" and value not in (0, 1):
            raise InputError(f"{place}: {key} {value:g} is not supported. It must be 0 or 1.")
        if header.setdefault(key, value) != value:
            raise InputError(f"{place}: {key} is given twice.")
    return header
