"""The cells below a table's header, as names, numbers and truth values, with their lines."""

import re
import unicodedata
from array import array
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables import numbers
from sspreg.envs.formats.tables.columns import (
    COLUMNS,
    OFFSET_COLUMN,
    REVERSE_COLUMN,
    START_COLUMN,
    column_name,
    find_columns,
)
from sspreg.envs.formats.tables.sheets import MAX_ROWS, Sheet
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Bools, Floats
from sspreg.support.system.files import cell_text


def tidied(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip()


def given_names(given: Any) -> list[str]:
    """Return the names in the value of a key, as they would stand in a table's cells."""
    many = given if isinstance(given, list | tuple | dict) else [given]
    return [tidied(str(name)) for name in many]


class Cells:
    """`texts` numbers the distinct cells of each column, and `codes` has each row's number."""

    def __init__(self, sheet: Sheet, ignored: list[str], cost: str | None = None) -> None:
        self.sheet, self.ignored, self.is_cost_chosen = sheet, ignored, cost is not None
        self.kind, self.places, self.unread, self.wildcards = find_columns(
            sheet.source, sheet.header, ignored, cost
        )
        for remark in sheet.remarks:
            meanings.check_remark(sheet.source, remark, ignored)
        self.prices = [column for column in ("cost", "reward") if column in self.places]
        self._numeric = [
            c for c in ("probability", *self.prices, REVERSE_COLUMN) if c in self.places
        ]
        self._width = max(p for p, cell in enumerate(sheet.header[1]) if cell.strip()) + 1
        self._all = self.places | {f"#{p}": p for p in self.unread if p < self._width}
        self.texts: dict[str, dict[str, int]] = {column: {} for column in self._all}
        self.texts["next_state"] = self.texts["state"]
        lines, codes = self._read()
        if not lines:
            raise InputError(f"{sheet.source}, line {sheet.header[0]}: no rows follow the header.")
        self.lines = np.array(lines)
        self.codes = dict(zip(self._all, np.array(codes).reshape(len(lines), -1).T, strict=True))
        self._undo_floats()

    @cached_property
    def state_names(self) -> Any:
        """The name of each code of a state or a next state."""
        return np.array(list(self.texts["state"]), dtype=object)

    @property
    def top(self) -> str:
        """Where the header is."""
        return f"{self.sheet.source}, line {self.sheet.header[0]}"

    def _read(self) -> tuple["array[int]", "array[int]"]:
        header = self.sheet.header[1]
        columns = [(place, self.texts[column]) for column, place in self._all.items()]
        lines, codes = array("q"), array("q")
        width = self._width
        unescape = cell_text if self.sheet.delimiter else str
        tidy = lru_cache(maxsize=100_000)(lambda cell: unescape(tidied(cell)))
        for line, cells in self.sheet.rows:
            if not "".join(cells).strip() or cells == header:
                continue
            if cells[0].startswith(("#", "~")) and not "".join(cells[1:]).strip():
                meanings.check_remark(f"{self.sheet.source}, line {line}", cells[0], self.ignored)
                continue
            if len(cells) > width:
                self._check_long_row(line, cells, width)
            cells += [""] * (width - len(cells))
            lines.append(line)
            for place, known in columns:
                codes.append(known.setdefault(tidy(cells[place]), len(known)))
            if len(lines) > MAX_ROWS:
                raise InputError(f"{self.sheet.source}: past the limit of {MAX_ROWS:,} rows.")
        return lines, codes

    def _undo_floats(self) -> None:
        """pandas writes the next state 1 as 1.0 if that column has a blank, as at an ending."""
        names = list(self.texts["state"])
        if not any(name.endswith(".0") for name in names):
            return
        states, successors = (
            {names[code] for code in np.unique(self.codes[column])} - {""}
            for column in ("state", "next_state")
        )
        are_whole = all(re.fullmatch(r"-?\d+", name) for name in states)
        are_floats = all(re.fullmatch(r"-?\d+\.0", name) for name in successors)
        if not (are_whole and are_floats and any(f"{name}.0" in successors for name in states)):
            return
        known: dict[str, int] = {}
        code = np.array([known.setdefault(name.removesuffix(".0"), len(known)) for name in names])
        for column in "state", "next_state":
            self.texts[column], self.codes[column] = known, code[self.codes[column]]

    def _check_long_row(self, line: int, cells: list[str], width: int) -> None:
        """An unquoted comma in a name or a number shifts the cells after it."""
        if self.sheet.delimiter and len(cells) > len(header := self.sheet.header[1]):
            shifted = not column_name(header[width - 1]) and any(
                re.fullmatch(r"\d+", cells[place + 1]) and place + 1 not in self.places.values()
                for place in map(self.places.__getitem__, self._numeric)
            )
            if "".join(cells[width:]).strip() or (shifted and self.sheet.delimiter == ","):
                raise InputError(
                    f"{self.sheet.source}, line {line}: the row has {len(cells)} cells and the "
                    f"header {width}. Put quotation marks around a name or a number that holds "
                    f"{self.sheet.delimiter!r}."
                )

    def at(self, row: int | np.integer[Any]) -> str:
        return f"{self.sheet.source}, line {self.lines[row]}"

    def first(self, column: str, code: int) -> str:
        return self.at(np.argmax(self.codes[column] == code))

    def span(self) -> str:
        return f"{self.sheet.source}, lines {self.lines[0]} to {self.lines[-1]}"

    def numbers(self, column: str, least: float, most: float) -> tuple[Floats, Floats]:
        """Return a column's values, and how far rounding may have moved each."""
        is_price = column in (*self.prices, REVERSE_COLUMN, OFFSET_COLUMN)
        percent = not is_price and "%" in self.header(column)
        marks, parsed = self._decimal_marks(), []
        for text, code in self.texts[column].items():
            if column == START_COLUMN and (marked := numbers.truth(text or "0")) is not None:
                parsed.append(numbers.Number(marked, 0))
                continue
            try:
                decimal = marks if is_price else {"," if "," in text else "."}
                number = numbers.parse(text, decimal, percent)
                if number.value > most:
                    raise ValueError(f"'{text}' is above {most:.3g}")
                if number.value < least:
                    raise ValueError(f"'{text}' is {f'below {least:.3g}' if least else 'negative'}")
            except ValueError as reason:
                raise InputError(
                    f"{self.first(column, code)}: the {column} {reason}.{self.way_round(column)}"
                ) from None
            parsed.append(number)
        values, rounding = np.array(parsed)[self.codes[column]].T
        return values, rounding

    def as_numbers(self, column: str) -> Floats | None:
        """Return a column's values if it holds only numbers and blanks, which count as 0."""
        texts = self.texts.get(column, {})
        try:
            values = [numbers.parse(t or "0", {"," if "," in t else "."}).value for t in texts]
        except ValueError:
            return None
        return np.array(values)[self.codes[column]] if any(texts) else None

    def unread_numbers(self) -> Iterator[tuple[str, Floats]]:
        """Yield the header and the values of each unread column that holds only numbers."""
        for place, header in self.unread.items():
            if (values := self.as_numbers(f"#{place}")) is not None:
                yield header, values

    def header(self, column: str) -> str:
        return self.sheet.header[1][self.places[column]].strip()

    def way_round(self, column: str) -> str:
        """Say how to do without a column that a table need not have."""
        optional = column not in (*COLUMNS, "reward")
        return f" {meanings.hint(self.header(column))}" if optional else ""

    def marks(self, column: str) -> Bools:
        """Return the rows in which a column of true and false, if there is one, says true."""
        if column not in self.places:
            return np.zeros(len(self.lines), bool)
        truths = [numbers.truth(text or "no") for text in self.texts[column]]
        if None in truths:
            code = truths.index(None)
            raise InputError(
                f"{self.first(column, code)}: '{list(self.texts[column])[code]}' does not say "
                f"whether the episode is {column}: write true or false.{self.way_round(column)}"
            )
        return np.array(truths)[self.codes[column]]

    def _decimal_marks(self) -> set[str]:
        marks = numbers.decimal_marks(t for c in self._numeric for t in self.texts[c])
        return marks or (set() if self.sheet.delimiter == ";" else {"."})
