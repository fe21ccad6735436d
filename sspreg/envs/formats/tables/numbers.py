"""Numbers as people write them: 0.25, 0,25, 25% and 1/4."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = re.compile(r"[+-]?(?:\d+\.?(\d*)|\.(\d+))(?:[eE]([+-]?\d{1,3}))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d{1,18}) */ *(\d{1,18})", re.ASCII)
# Thousands set apart by one mark, perhaps with decimals after another
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \xa0\u202f’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,250 is 1.25 or 1250
_SIGNS = {0x2212: "-"} | {0xFF00 + code: chr(0x20 + code) for code in range(1, 0x5F)}  # full-width
_TRUTHS = dict.fromkeys(["true", "t", "yes", "y", "on", "1", "1.0", "1,0", "wahr", "vrai"], True)
_TRUTHS |= dict.fromkeys(
    ["false", "f", "no", "n", "off", "0", "0.0", "0,0", "falsch", "faux"], False
)


class Number(NamedTuple):
    value: float
    rounding: float  # how far off it may be, if it was rounded to the digits shown (two at least)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the marks that these cells show beyond doubt to be decimal marks."""
    marks: set[str] = set()
    for cell in cells:
        place = max(cell.rfind("."), cell.rfind(","))
        if place >= 0 and cell[place] not in marks:
            grouped = _GROUPED.fullmatch(cell)
            if not grouped or grouped[1] != cell[place]:
                marks.add(cell[place])
    return marks


def truth(cell: str) -> bool | None:
    """Read true or false, as spreadsheets and people write them. Return None for anything else."""
    return _TRUTHS.get(cell.casefold())


def parse(cell: str, decimal: set[str], percent: bool = False) -> Number:
    """Read a cell, or raise ValueError with the reason. `decimal` holds the file's decimal marks.

    With `percent`, a number is in hundredths even without its sign.
    """
    if not cell:
        raise ValueError("is missing")
    text = cell.translate(_SIGNS)
    shift = 2 if percent or text.endswith("%") else 0
    text = text.removesuffix("%").rstrip()
    if fraction := _FRACTION.fullmatch(text):
        if not int(fraction[2]):
            raise ValueError(f"'{cell}' divides by zero")
        return Number(int(fraction[1]) / (int(fraction[2]) * 10**shift), 0)
    if either := _EITHER.fullmatch(text):
        if decimal != {either[1]}:
            raise ValueError(
                f"'{cell}' is ambiguous: '{either[1]}' could mark decimals or thousands. Write "
                f"{text.replace(either[1], '')} or {text}0"
            )
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not (plain := _PLAIN.fullmatch(text)):
        raise ValueError(f"'{cell}' is not a number")
    exponent = int(plain[3] or 0) - shift
    value = float(f"{text.lower().partition('e')[0]}e{exponent}")
    places = max(len(plain[1] or plain[2] or "") - exponent, 2)
    return Number(value, 0 if value.is_integer() else 0.5 * 10.0**-places)
