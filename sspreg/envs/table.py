"""A problem from a table: of transitions, of logged steps, or of a graph's edges."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.errors import InputError, listing, suggestion
from sspreg.formats import choices, meanings
from sspreg.formats.cells import Cells, tidied
from sspreg.formats.columns import CONVERSION_COLUMN, DISCOUNT_COLUMN, OFFSET_COLUMN, START_COLUMN
from sspreg.formats.sheets import frame_sheet, open_sheet
from sspreg.numerics.arrays import Bools, Floats, Ints
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL, MAX_COST, SSP
from sspreg.schema import NonNegative, Probability, check_value

Start = list[str] | dict[str, NonNegative] | None
_NO_ACTIONS = -2  # the index of a name that is neither a state nor a goal


def read_table(
    path: Path,
    start: Start = None,
    goal: list[str] | str = "goal",
    sheet: str | None = None,
    encoding: str | None = None,
    give_up_cost: NonNegative | None = None,
    ignore: list[str] | None = None,
    discount: Probability | None = None,
    undirected: bool = False,
    cost: str | None = None,
) -> SSP:
    """Read the columns state, action, next_state, probability and cost from CSV, TSV or xlsx."""
    cells = Cells(
        open_sheet(Path(path), sheet, encoding), meanings.accounted_for(ignore, discount), cost
    )
    return _problem(cells, Path(path).name, start, goal, give_up_cost, discount, undirected)


def from_dataframe(
    frame: Any,
    start: Start | str = None,
    goal: list[str] | str = "goal",
    name: str = "table",
    *,
    give_up_cost: float | None = None,
    discount: float | None = None,
    undirected: bool = False,
) -> SSP:
    """Build a problem from the columns state, action, next_state, probability and cost."""
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    give_up_cost = check_value(give_up_cost, NonNegative | None, "give_up_cost")
    discount = check_value(discount, Probability | None, "discount")
    cells = Cells(frame_sheet(name, frame.columns, rows), meanings.accounted_for([], discount))
    problem = _problem(cells, name, start, goal, give_up_cost, discount, undirected)
    for note in problem.notes:
        warnings.warn(note, stacklevel=2)
    return problem


def _problem(
    cells: Cells,
    name: str,
    start: Start | str,
    goal: list[str] | str,
    give_up_cost: float | None,
    discount: float | None,
    undirected: bool,
) -> SSP:
    done, notes = cells.done(), cells.notes
    _check_names(cells, done)
    objective = Objective(
        "reward" in cells.prices, _discount(cells) if discount is None else discount
    )
    pay = np.ones(len(done))
    if cells.prices:
        least = -MAX_COST if objective.rewards or objective.discounts else 0
        pay = cells.numbers(cells.prices[0], least, MAX_COST)[0]
    gains = objective.rewards and pay.max() > 0
    is_goal = _goals(cells, goal, needed=not (done.any() or objective.discounts or gains))

    rows, state, successor = _moves(cells, undirected)
    if (of_goals := is_goal[state]).any() and cells.kind != "edges":
        notes.append(f"{cells.at(rows[of_goals.argmax()])}: ignored the goal's own rows.")
    if of_goals.all():
        raise InputError(f"{cells.span()}: there is no start: every row is the goal's.")
    rows, state, successor = rows[~of_goals], state[~of_goals], successor[~of_goals]
    # A graph may have sinks, and a log may break off. In a list of transitions that is a slip.
    dead_ends = cells.kind == "edges" or (cells.kind == "steps" and give_up_cost is not None)
    named = np.append(state, successor[~done[rows] & ~is_goal[successor]]) if dead_ends else state
    firsts = np.sort(np.unique(named, return_index=True)[1])  # of the states, in the file's order
    index = np.where(is_goal, GOAL, _NO_ACTIONS)
    index[named[firsts]] = np.arange(len(firsts))
    leads_to = np.where(done[rows], GOAL, index[successor])
    if (idle := leads_to == _NO_ACTIONS).any():
        raise _no_actions(cells, rows[idle.argmax()], index)
    lines = np.append(rows, rows[~done[rows] & ~is_goal[successor]])[firsts]

    if cells.kind == "edges":
        chosen = choices.of_edges(cells, state, successor)
    else:
        chosen = (choices.of_steps if cells.kind == "steps" else choices.of_transitions)(
            cells, rows
        )
    problem = assemble(
        name,
        (index[state], chosen.action, leads_to, chosen.probability, pay[rows]),
        _start(cells, start, index),
        state_names=_state_names(cells)[named[firsts]].tolist(),
        action_names=chosen.labels,
        locate=lambda state: cells.at(lines[min(state, len(lines) - 1)]),
        give_up_cost=give_up_cost,
        objective=objective,
    )
    return _as_exported(problem, cells).noting(*notes, *chosen.notes)


def _state_names(cells: Cells) -> Any:
    return np.array(list(cells.texts["state"]), dtype=object)


def _check_names(cells: Cells, done: Bools) -> None:
    for column in ("state", "action", "next_state"):
        if column not in cells.places:
            continue
        empty = cells.codes[column] == cells.texts[column].get("", -1)
        if column == "next_state":
            empty &= ~done
        if empty.any():
            raise InputError(f"{cells.at(empty.argmax())}: the {column} is missing.")
        for sign in ("*", "NA") if cells.wildcards else ():
            if (wild := cells.codes[column] == cells.texts[column].get(sign, -1)).any():
                raise InputError(
                    f"{cells.at(wild.argmax())}: '{sign}' stands for any {column} in R's package "
                    "pomdp. Write a row for each instead."
                )


def _discount(cells: Cells) -> float | None:
    if DISCOUNT_COLUMN not in cells.places:
        return None
    values, _ = cells.numbers(DISCOUNT_COLUMN, 0, 1)
    if (other := values != values[0]).any():
        raise InputError(
            f"{cells.at(other.argmax())}: the {cells.header(DISCOUNT_COLUMN)} differs from the "
            "first row's. Set one for all with env.discount, and mark endings in a column done."
        )
    return float(values[0])


def _moves(cells: Cells, undirected: bool) -> tuple[Ints, Ints, Ints]:
    """Return the row, the state and the next state of each move. A two-way road makes two."""
    rows, here, there = np.arange(len(cells.lines)), cells.codes["state"], cells.codes["next_state"]
    if not undirected:
        return rows, here, there
    if cells.kind != "edges" or cells.done().any():
        raise InputError(
            f"env.undirected is for a list of edges, with no actions, probabilities or done, and "
            f"{cells.sheet.source} is not one."
        )
    return np.append(rows, rows), np.append(here, there), np.append(there, here)


def _no_actions(cells: Cells, row: int, index: Ints) -> InputError:
    names = _state_names(cells)
    name = names[cells.codes["next_state"][row]]
    dead = (
        "set env.give_up_cost" if cells.kind == "steps" else "give it a row that leads back to it"
    )
    advice = f" If episodes end there, name it in env.goal. If it is a dead end, {dead}."
    return InputError(
        f"{cells.at(row)}: the next state '{name}' has no actions and is not a goal."
        f"{suggestion(name, names[index != _NO_ACTIONS]) or advice}"
    )


def _goals(cells: Cells, goal: list[str] | str, needed: bool) -> Bools:
    known = cells.texts["state"]
    is_goal = np.zeros(len(known), dtype=bool)
    for name in _names(goal) or [""]:
        if name not in known and name == "goal" and not needed:
            continue  # the default, which some tables can do without
        if name not in known:
            acting = set(cells.codes["state"].tolist())
            ends = [text for text, code in known.items() if code not in acting]
            hint = f" Without actions of their own: {listing(ends)}." if ends else ""
            instead = "" if ends or name != "goal" else ", or set env.discount"
            raise InputError(
                f"{cells.span()}: there is no goal: no row leads to '{name}'."
                f"{suggestion(name, known) or hint} Name the goal with env.goal{instead}."
            )
        is_goal[known[name]] = True
    return is_goal


def _start(cells: Cells, start: Start | str, index: Ints) -> Floats:
    weights = np.zeros(index.max() + 1)
    if start is None and START_COLUMN in cells.places:
        given, _ = cells.numbers(START_COLUMN, 0, 1)
        state = index[cells.codes["state"]]
        rows = np.flatnonzero((given > 0) & (state >= 0))
        weights[state[rows]] = given[rows]
        if (conflicts := weights[state[rows]] != given[rows]).any():
            row = rows[conflicts.argmax()]
            raise InputError(f"{cells.at(row)}: this state has two different {START_COLUMN}.")
        marks_only = len(rows) and (given[rows] == 1).all()  # of equally likely starts
        if marks_only and cells.kind == "steps":  # where each marks an episode
            return np.bincount(state[rows], minlength=len(weights)).astype(float)
        if abs(weights.sum() - 1) > choices.MOST_ROUNDING and not marks_only:
            raise InputError(f"{cells.span()}: {START_COLUMN} adds up to {weights.sum():g}, not 1.")
    elif start is None:
        weights[0] = 1
    else:
        shares = start.values() if isinstance(start, dict) else [1.0] * len(_names(start))
        for name, share in zip(_names(start), shares, strict=True):
            code = cells.texts["state"].get(name)
            if code is None or index[code] < 0:
                states = _state_names(cells)[index >= 0]
                hint = suggestion(name, states) if code is None else " It is a goal."
                raise InputError(f"{cells.span()}: the start '{name}' has no actions.{hint}")
            weights[index[code]] = share
    return weights


def _as_exported(problem: SSP, cells: Cells) -> SSP:
    """An export says what its costs stand for."""
    if OFFSET_COLUMN in cells.places:
        if problem.conversion:
            raise InputError(
                f"{cells.top}: with a {OFFSET_COLUMN}, the table is an SSP already, and can have "
                f"no rewards or discount. {meanings.hint(OFFSET_COLUMN)}"
            )
        values, _ = cells.numbers(OFFSET_COLUMN, 0, MAX_COST)
        offsets = dict(zip(_state_names(cells)[cells.codes["state"]], values, strict=True))
        problem = replace(problem, value_offset=np.array([offsets[s] for s in problem.state_names]))
    stated = next(filter(None, cells.texts.get(CONVERSION_COLUMN, [])), "")
    return replace(problem, conversion=problem.conversion or stated)


def _names(given: Any) -> list[str]:
    many = given if isinstance(given, list | tuple | dict) else [given]
    return [tidied(str(name)) for name in many]
