"""A problem from a table with a row for each outcome."""

import re
import unicodedata
import warnings
from array import array
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.errors import InputError, listing, suggestion
from sspreg.files import cell_text
from sspreg.formats import meanings, numbers
from sspreg.formats.columns import (
    DISCOUNT_COLUMN,
    DONE_COLUMN,
    START_COLUMN,
    column_name,
    find_columns,
)
from sspreg.formats.sheets import MAX_ROWS, Sheet, frame_sheet, open_sheet
from sspreg.numerics.arrays import Bools, Floats, Ints
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, MAX_COST, SSP
from sspreg.schema import NonNegative, check_value

Start = list[str] | dict[str, NonNegative] | None
_MOST_ROUNDING = 0.05
_NO_ACTIONS = -2  # the index of a name that is neither a state nor a goal


def read_table(
    path: Path,
    start: Start = None,
    goal: list[str] | str = "goal",
    sheet: str | None = None,
    encoding: str | None = None,
    give_up_cost: NonNegative | None = None,
    ignore: list[str] | None = None,
) -> SSP:
    """Read the columns state, action, next_state, probability and cost from CSV, TSV or xlsx."""
    return _Table(open_sheet(Path(path), sheet, encoding), ignore or []).problem(
        Path(path).name, start, goal, give_up_cost
    )


def from_dataframe(
    frame: Any,
    start: Start | str = None,
    goal: list[str] | str = "goal",
    name: str = "table",
    *,
    give_up_cost: float | None = None,
) -> SSP:
    """Build a problem from the columns state, action, next_state, probability and cost."""
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    give_up_cost = check_value(give_up_cost, NonNegative | None, "give_up_cost")
    problem = _Table(frame_sheet(name, frame.columns, rows), []).problem(
        name, start, goal, give_up_cost
    )
    for note in problem.notes:
        warnings.warn(note, stacklevel=2)
    return problem


class _Table:
    """The columns of a sheet, each as indices into its distinct cells."""

    def __init__(self, sheet: Sheet, ignored: list[str]) -> None:
        self.places, notes = find_columns(sheet.source, sheet.header, ignored)
        self.ignored = ignored
        for remark in sheet.remarks:
            meanings.check_remark(sheet.source, remark, ignored)
        self.sheet, self.notes = sheet, sheet.notes + notes
        self.prices = [column for column in ("cost", "reward") if column in self.places]
        self.texts: dict[str, dict[str, int]] = {column: {} for column in self.places}
        self.texts["next_state"] = self.texts["state"]
        lines, codes = self._read()
        if not lines:
            raise InputError(f"{sheet.source}, line {sheet.header[0]}: no rows follow the header.")
        self.lines = np.array(lines)
        self.codes = dict(zip(self.places, np.array(codes).reshape(len(lines), -1).T, strict=True))

    def _read(self) -> tuple["array[int]", "array[int]"]:
        header = self.sheet.header[1]
        columns = [(place, self.texts[column]) for column, place in self.places.items()]
        lines, codes = array("q"), array("q")
        width = max(place for place, cell in enumerate(header) if cell.strip()) + 1
        unescape = cell_text if self.sheet.delimiter else str
        tidy = lru_cache(maxsize=100_000)(lambda cell: unescape(_tidy(cell)))
        for line, cells in self.sheet.rows:
            if not "".join(cells).strip() or cells == header:
                continue
            if cells[0].startswith("#") and not "".join(cells[1:]).strip():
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

    def _check_long_row(self, line: int, cells: list[str], width: int) -> None:
        """An unquoted comma in a name or a number shifts the cells after it."""
        if self.sheet.delimiter and len(cells) > len(header := self.sheet.header[1]):
            shifted = not column_name(header[width - 1]) and any(
                re.fullmatch(r"\d+", cells[place + 1]) and place + 1 not in self.places.values()
                for place in map(self.places.__getitem__, ("probability", *self.prices))
            )
            if "".join(cells[width:]).strip() or (shifted and self.sheet.delimiter == ","):
                raise InputError(
                    f"{self.sheet.source}, line {line}: the row has {len(cells)} cells and the "
                    f"header {width}. Put quotation marks around a name or a number that holds "
                    f"{self.sheet.delimiter!r}."
                )

    def _at(self, row: int | np.integer[Any]) -> str:
        return f"{self.sheet.source}, line {self.lines[row]}"

    def _first(self, column: str, code: int) -> str:
        return self._at(np.argmax(self.codes[column] == code))

    def _span(self) -> str:
        return f"{self.sheet.source}, lines {self.lines[0]} to {self.lines[-1]}"

    def _numbers(self, column: str, marks: set[str], most: float) -> tuple[Floats, Floats]:
        """Return a column's values, and how far rounding may have moved each."""
        percent = column not in self.prices and "%" in self.sheet.header[1][self.places[column]]
        parsed = []
        for text, code in self.texts[column].items():
            if column == START_COLUMN and (marked := numbers.truth(text or "0")) is not None:
                parsed.append(numbers.Number(marked, 0))
                continue
            try:
                decimal = marks if column in self.prices else {"," if "," in text else "."}
                number = numbers.parse(text, decimal, percent)
                if column == "reward":
                    if number.value > 0:
                        raise ValueError(f"'{text}' is positive, which would be a negative cost")
                    number = number._replace(value=-number.value)
                if not 0 <= number.value <= most:
                    bound = "negative" if number.value < 0 else f"above {most:.3g}"
                    raise ValueError(f"'{text}' is {bound}")
            except ValueError as reason:
                raise InputError(
                    f"{self._first(column, code)}: the {column} {reason}.{self._way_round(column)}"
                ) from None
            parsed.append(number)
        values, rounding = np.array(parsed)[self.codes[column]].T
        return values, rounding

    def _way_round(self, column: str) -> str:
        """Say how to do without a column that a table need not have."""
        optional = column in (START_COLUMN, DONE_COLUMN, DISCOUNT_COLUMN)
        return (
            f" {meanings.hint(self.sheet.header[1][self.places[column]].strip())}"
            if optional
            else ""
        )

    def _done(self) -> Bools:
        """Return the rows that end the episode, whatever their next state."""
        if DONE_COLUMN not in self.places:
            return np.zeros(len(self.lines), bool)
        truths = [numbers.truth(text or "no") for text in self.texts[DONE_COLUMN]]
        if None in truths:
            code = truths.index(None)
            where, text = self._first(DONE_COLUMN, code), list(self.texts[DONE_COLUMN])[code]
            raise InputError(
                f"{where}: '{text}' does not say whether the episode is done: write true or "
                f"false.{self._way_round(DONE_COLUMN)}"
            )
        return np.array(truths)[self.codes[DONE_COLUMN]]

    def _decimal_marks(self) -> set[str]:
        marks = numbers.decimal_marks(
            t for c in ("probability", *self.prices) for t in self.texts[c]
        )
        return marks or (set() if self.sheet.delimiter == ";" else {"."})

    def problem(
        self, name: str, start: Start | str, goal: list[str] | str, give_up_cost: float | None
    ) -> SSP:
        done = self._done()
        for column in ("state", "action", "next_state"):
            empty = self.codes[column] == self.texts[column].get("", -1)
            if column == "next_state":
                empty &= ~done
            if empty.any():
                raise InputError(f"{self._at(empty.argmax())}: the {column} is missing.")
        marks = self._decimal_marks()
        probability, rounding = self._numbers("probability", marks, 1 + 1e-9)
        cost = (
            self._numbers(self.prices[0], marks, MAX_COST)[0]
            if self.prices
            else np.ones(len(self.lines))
        )
        if (
            DISCOUNT_COLUMN in self.places
            and (self._numbers(DISCOUNT_COLUMN, marks, 1)[0] != 1).any()
        ):
            column = self.sheet.header[1][self.places[DISCOUNT_COLUMN]].strip()
            meanings.check_unread(self.sheet.source, "column", [column])
        names = np.array(list(self.texts["state"]), dtype=object)
        state, action, successor = (self.codes[c] for c in ("state", "action", "next_state"))

        is_goal = self._goals(goal, needed=not done.any())
        rows = np.flatnonzero(~is_goal[state])
        if len(rows) < len(state):
            self.notes.append(f"{self._at(is_goal[state].argmax())}: ignored the goal's own rows.")
        if not len(rows):
            raise InputError(f"{self._span()}: there is no start: every row is the goal's.")
        first_rows = rows[np.sort(np.unique(state[rows], return_index=True)[1])]
        acting = state[first_rows]  # in the file's order
        index = np.where(is_goal, GOAL, _NO_ACTIONS)
        index[acting] = np.arange(len(acting))
        leads_to = np.where(done, GOAL, index[successor])[rows]
        if (idle := leads_to == _NO_ACTIONS).any():
            row = rows[idle.argmax()]
            hint = suggestion(names[successor[row]], names[index != _NO_ACTIONS])
            raise InputError(
                f"{self._at(row)}: the next state '{names[successor[row]]}' has no actions and is "
                f"not a goal.{hint or ' If it is a dead end, give it a row that leads back to it.'}"
            )
        probability = self._normalised(rows, probability[rows], rounding[rows], names)
        return assemble(
            name,
            (index[state[rows]], action[rows], leads_to, probability, cost[rows]),
            self._start(start, index, names, marks),
            state_names=names[acting].tolist(),
            action_names=list(self.texts["action"]),
            locate=lambda stuck: self._at(first_rows[stuck]),
            give_up_cost=give_up_cost,
        ).noting(*self.notes)

    def _goals(self, goal: list[str] | str, needed: bool) -> Bools:
        known = self.texts["state"]
        is_goal = np.zeros(len(known), dtype=bool)
        for name in _names(goal) or [""]:
            if name not in known and name == "goal" and not needed:
                continue  # the default, which a table with a column `done` can do without
            if name not in known:
                acting = set(self.codes["state"].tolist())
                ends = [text for text, code in known.items() if code not in acting]
                hint = f" Without actions of their own: {listing(ends)}." if ends else ""
                raise InputError(
                    f"{self._span()}: there is no goal: no row leads to '{name}'."
                    f"{suggestion(name, known) or hint} Name the goal with env.goal."
                )
            is_goal[known[name]] = True
        return is_goal

    def _normalised(self, rows: Ints, probability: Floats, rounding: Floats, names: Any) -> Floats:
        state, action = self.codes["state"][rows], self.codes["action"][rows]
        actions = list(self.texts["action"])
        _, first, pair = np.unique(
            state * len(actions) + action, return_index=True, return_inverse=True
        )
        totals = np.bincount(pair, probability)
        error = np.abs(totals - 1)
        allowed = np.clip(np.bincount(pair, rounding) * (1 - 1e-9), 1e-6, _MOST_ROUNDING)

        def earliest(marked: Any) -> str:
            at = first[marked].min()
            return (
                f"{self._at(rows[at])}: the probabilities of '{actions[action[at]]}' in "
                f"'{names[state[at]]}' add up to {totals[pair[at]]:.10g}"
            )

        if (error > allowed).any():
            raise InputError(f"{earliest(error > allowed)}, not 1.")
        if rounded := int((error > 1e-9).sum()):
            others = f", like those of {rounded - 1:,} more actions" if rounded > 1 else ""
            self.notes.append(f"{earliest(error > 1e-9)}; normalised to 1{others}.")
        return probability / np.where(error > 1e-14, totals, 1)[pair]

    def _start(self, start: Start | str, index: Ints, names: Any, marks: set[str]) -> Floats:
        weights = np.zeros(index.max() + 1)
        if start is None and START_COLUMN in self.places:
            given, _ = self._numbers(START_COLUMN, marks, 1)
            state = index[self.codes["state"]]
            rows = np.flatnonzero((given > 0) & (state >= 0))
            weights[state[rows]] = given[rows]
            if (conflicts := weights[state[rows]] != given[rows]).any():
                row = rows[conflicts.argmax()]
                raise InputError(f"{self._at(row)}: this state has two different {START_COLUMN}.")
            marks_only = len(rows) and (given[rows] == 1).all()  # of equally likely starts
            if abs(weights.sum() - 1) > _MOST_ROUNDING and not marks_only:
                raise InputError(
                    f"{self._span()}: {START_COLUMN} adds up to {weights.sum():g}, not 1."
                )
        elif start is None:
            weights[0] = 1
        else:
            shares = start.values() if isinstance(start, dict) else [1.0] * len(_names(start))
            for name, share in zip(_names(start), shares, strict=True):
                code = self.texts["state"].get(name)
                if code is None or index[code] < 0:
                    hint = suggestion(name, names[index >= 0]) if code is None else " It is a goal."
                    raise InputError(f"{self._span()}: the start '{name}' has no actions.{hint}")
                weights[index[code]] = share
        return weights


def _names(given: Any) -> list[str]:
    many = given if isinstance(given, list | tuple | dict) else [given]
    return [_tidy(str(name)) for name in many]


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).strip()
