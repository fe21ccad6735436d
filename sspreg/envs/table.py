"""A problem from a table: of transitions, of logged steps, or of a graph's edges."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sspreg.envs.formats import meanings
from sspreg.envs.formats.tables import choices, episodes, roads, tntp
from sspreg.envs.formats.tables.cells import Cells, given_names
from sspreg.envs.formats.tables.columns import (
    CONVERSION_COLUMN,
    DISCOUNT_COLUMN,
    DONE_COLUMN,
    OFFSET_COLUMN,
    ONE_WAY_COLUMN,
    OVER_COLUMN,
    REVERSE_COLUMN,
    START_COLUMN,
    TRUNCATED_COLUMN,
)
from sspreg.envs.formats.tables.episodes import Start
from sspreg.envs.formats.tables.sheets import frame_sheet, open_sheet
from sspreg.envs.formats.tables.table_notes import notes_on
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL, MAX_COST, SSP
from sspreg.support.errors import InputError, listing, suggestion
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.schema import NonNegative, Probability, check_value

_KINDS = {
    "transitions": "a table of transitions",
    "steps": "a log of steps",
    "edges": "a list of edges",
}
_PARTS = {  # the columns whose own names do not fit into a sentence
    START_COLUMN: "starts",
    DONE_COLUMN: "endings",
    TRUNCATED_COLUMN: "time limits",
    OVER_COLUMN: "stops of either kind",
    ONE_WAY_COLUMN: "one-way roads",
}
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
    log_ends: bool = False,
) -> SSP:
    """Read the columns state, action, next_state, probability and cost from CSV, TSV or xlsx."""
    cells = Cells(
        open_sheet(Path(path), sheet, encoding), meanings.accounted_for(ignore, discount), cost
    )
    keys = start, goal, give_up_cost, discount, undirected, log_ends
    return _problem(cells, Path(path).name, *keys)


def from_dataframe(
    frame: Any,
    start: Start | str = None,
    goal: list[str] | str = "goal",
    name: str = "table",
    *,
    give_up_cost: float | None = None,
    discount: float | None = None,
    undirected: bool = False,
    ignore: list[str] | None = None,
    cost: str | None = None,
    log_ends: bool = False,
) -> SSP:
    """Build a problem from the columns state, action, next_state, probability and cost."""
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    give_up_cost = check_value(give_up_cost, NonNegative | None, "give_up_cost")
    discount = check_value(discount, Probability | None, "discount")
    ignored = meanings.accounted_for(given_names(ignore or []), discount)
    cells = Cells(frame_sheet(name, frame.columns, rows), ignored, cost)
    problem = _problem(cells, name, start, goal, give_up_cost, discount, undirected, log_ends)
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
    log_ends: bool,
) -> SSP:
    done, notes = episodes.endings(cells), notes_on(cells)
    zones = tntp.first_through(cells.sheet.source, cells.sheet.remarks, cells.ignored, len(done))
    _check_names(cells, done)
    objective = Objective(
        "reward" in cells.prices, _discount(cells) if discount is None else discount
    )
    pay = np.ones(len(done))
    if cells.prices:
        is_signed = objective.rewards or objective.discounts or REVERSE_COLUMN in cells.places
        pay = cells.numbers(cells.prices[0], -MAX_COST if is_signed else 0, MAX_COST)[0]
    gains = objective.rewards and pay.max() > 0
    is_goal = _goals(cells, goal, not (done.any() or objective.discounts or gains or log_ends))
    if log_ends:
        is_goal |= np.bincount(cells.codes["state"], minlength=len(is_goal)) == 0
    episodes.check_time_limit(cells, done, is_goal)

    moves = _moves(cells, pay, undirected, done)
    if zones:
        moves = roads.avoiding_zones(cells, moves, zones, is_goal)
    if (of_goals := is_goal[moves.state]).any() and cells.kind != "edges":
        if gains and (earned := of_goals & (moves.pay > 0)).any():
            raise InputError(
                f"{cells.at(moves.row[earned.argmax()])}: this goal has a positive reward of its "
                "own, which no episode would collect. If play goes on there, set 'env.goal=[]'. "
                "Otherwise pay it on the steps that lead there, and remove this row."
            )
        notes.append(f"{cells.at(moves.row[of_goals.argmax()])}: ignored the goal's own rows.")
    if of_goals.all():
        raise InputError(f"{cells.span()}: there is no start: no row leaves a state but the goal.")
    rows, state, successor, pay = moves.only(~of_goals)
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
    elif cells.kind == "steps":
        chosen = choices.of_steps(cells, rows)
    else:
        chosen = choices.of_transitions(cells, rows)
    starts = episodes.starts(cells, start, index)
    problem = assemble(
        name,
        (index[state], chosen.action, leads_to, chosen.probability, pay),
        starts.weights,
        state_names=cells.state_names[named[firsts]].tolist(),
        action_names=chosen.labels,
        locate=lambda state: cells.at(lines[min(state, len(lines) - 1)]),
        give_up_cost=give_up_cost,
        objective=objective,
    )
    problem = _as_exported(problem, cells).noting(*notes, *chosen.notes)
    parts = {_PARTS.get(c, c.replace("_", " ")): cells.header(c) for c in cells.places}
    return problem.read_as(
        meanings.of_parts(_KINDS[cells.kind], parts),
        _of_roads(cells, undirected, zones),
        meanings.of_start(problem, starts.reason),
        meanings.of_endings(cells.state_names[is_goal], _by_marks(cells), objective.discounts),
    )


def _of_roads(cells: Cells, undirected: bool, first_through: int | None) -> str:
    if cells.kind != "edges":
        return ""
    is_plain = not cells.places.keys() & {REVERSE_COLUMN, ONE_WAY_COLUMN}
    ways = f"Each road goes {'both ways' if undirected else 'one way'}." * is_plain
    zones = f" No route passes through a node below {first_through}." * ((first_through or 0) > 1)
    return (ways + zones).strip()


def _by_marks(cells: Cells) -> list[str]:
    if DONE_COLUMN not in cells.places:
        return []
    limit = ", and not at a time limit" * episodes.marks_time_limits_too(cells)
    return [f"where '{cells.header(DONE_COLUMN)}' is true{limit}"]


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
            "first row's. Set one for all with env.discount, and mark endings in a column done. "
            f"{meanings.hint(cells.header(DISCOUNT_COLUMN))}"
        )
    return float(values[0])


def _moves(cells: Cells, pay: Floats, undirected: bool, done: Bools) -> roads.Moves:
    if cells.kind == "edges" and not done.any():
        return roads.of_roads(cells, pay, undirected)
    if undirected or cells.places.keys() & {REVERSE_COLUMN, ONE_WAY_COLUMN}:
        raise InputError(
            "env.undirected is for a list of edges, with no actions, probabilities or done, as "
            f"are the columns reverse_cost and oneway. {cells.sheet.source} is not one."
        )
    return roads.as_listed(cells, pay)


def _no_actions(cells: Cells, row: int, index: Ints) -> InputError:
    name = cells.state_names[cells.codes["next_state"][row]]
    # Numbers that look alike are no misspelling.
    alike = "" if name.isdecimal() else suggestion(name, cells.state_names[index != _NO_ACTIONS])
    if cells.kind == "steps":
        return InputError(
            f"{cells.at(row)}: the log stops in the state '{name}', which has no actions and is "
            f"not a goal.{alike} If episodes end there, name it in env.goal. If they end in every "
            "such state, set env.log_ends=true. If it was only cut off there, remove this row."
        )
    return InputError(
        f"{cells.at(row)}: the next state '{name}' has no actions and is not a goal.{alike} If "
        "episodes end there, name it in env.goal. Otherwise, give it a row that leads back to it."
    )


def _goals(cells: Cells, goal: list[str] | str, needed: bool) -> Bools:
    known = cells.texts["state"]
    is_goal = np.zeros(len(known), dtype=bool)
    for name in given_names(goal) or ["goal"] * needed:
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


def _as_exported(problem: SSP, cells: Cells) -> SSP:
    """An export says what its costs stand for."""
    if OFFSET_COLUMN in cells.places:
        if problem.conversion:
            raise InputError(
                f"{cells.top}: with a {OFFSET_COLUMN}, the table is an SSP already, and can have "
                f"no rewards or discount. {meanings.hint(OFFSET_COLUMN)}"
            )
        values, _ = cells.numbers(OFFSET_COLUMN, 0, MAX_COST)
        offsets = dict(zip(cells.state_names[cells.codes["state"]], values, strict=True))
        problem = replace(problem, value_offset=np.array([offsets[s] for s in problem.state_names]))
    stated = next(filter(None, cells.texts.get(CONVERSION_COLUMN, [])), "")
    return replace(problem, conversion=problem.conversion or stated)
