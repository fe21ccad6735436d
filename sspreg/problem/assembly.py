"""From columns of outcomes to a checked problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sspreg.problem.arrivals import surely_arriving
from sspreg.problem.conversion import COSTS, Objective, Steps, converted, joined
from sspreg.problem.model import GOAL, MAX_COST, SSP, Layout, check_size, new_name
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, Ints, offsets
from sspreg.support.numerics.graph import can_end, reachable

Columns = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike, ArrayLike]


def assemble(
    name: str,
    outcomes: Columns,
    start: ArrayLike,
    *,
    state_names: Sequence[str] | None = None,
    action_names: Sequence[str] | None = None,
    layout: Layout | None = None,
    locate: Callable[[int], str] | None = None,
    give_up_cost: float | Floats | None = None,
    numbered: bool = False,
    objective: Objective = COSTS,
) -> SSP:
    """Build a problem from the columns (state, action, next state, probability, cost).

    The columns are broadcast against each other. States and actions are indices, a next state of
    `GOAL` ends the episode, and `start` has a weight for each state. Equal outcomes are merged.
    `locate` says where a state was defined, for messages. Names are indices by default, or if
    `numbered` says so. With an `objective`, the last column may hold rewards, or be discounted.
    """
    weights = np.asarray(start, dtype=float)
    states = len(weights)
    names = np.array(state_names or [str(index) for index in range(states)], dtype=object)
    columns = [column.ravel() for column in np.broadcast_arrays(*outcomes)]
    check_size(states, len(columns[0]), name)
    _check_numbers(name, columns, weights, signed=objective.rewards or objective.discounts)
    if objective.rewards:
        columns[4] = np.subtract(0.0, columns[4], dtype=float)
    labels = list(action_names or map(str, range(int(columns[1].max(initial=-1)) + 1)))
    if give_up_cost is not None:
        columns = joined(columns, Steps(np.arange(states), len(labels), GOAL, 1.0, give_up_cost))
        labels.append(new_name("give up", labels, numbered or not action_names))
    if not len(columns[0]):
        raise InputError(f"{name}: there are no actions.")
    table = _tabulate(name, columns, names, labels)
    indices = numbered or not state_names, numbered or not action_names
    whole = SSP(name, start=weights / weights.sum(), layout=layout, numbered=indices, **table)
    whole = replace(whole, give_up=None if give_up_cost is None else labels[-1])
    if objective != COSTS:
        whole = _as_ssp(whole, objective)
    return _playable(whole, locate or (lambda _: name))


def without_goals(
    outcomes: Columns, start: Floats, is_goal: Bools, pay: ArrayLike = 0.0
) -> tuple[Columns, Floats, Ints]:
    """Make one goal of the states that `is_goal` marks. Return outcomes, start and states kept.

    A goal in which episodes start is kept too, with one action, which ends for its `pay`.
    """
    steps = Steps(*np.broadcast_arrays(*outcomes))
    kept, arrived = ~is_goal | (start > 0), np.flatnonzero(is_goal & (start > 0))
    index = np.cumsum(kept) - 1
    leads_to = np.append(np.where(is_goal, GOAL, index), GOAL)
    steps = steps.only(~is_goal[steps.state])
    steps = steps._replace(state=index[steps.state], next_state=leads_to[steps.next_state])
    if len(arrived):
        exits = Steps(index[arrived], 0, GOAL, 1.0, np.broadcast_to(pay, len(start))[arrived])
        steps = Steps(*joined(steps, exits))
    return steps, start[kept], np.flatnonzero(kept)


def _as_ssp(whole: SSP, objective: Objective) -> SSP:
    """`whole` has minus the rewards as its costs, which may be negative."""
    change = converted(whole, objective)
    if change.outcomes:
        check_size(len(change.state_names), len(change.outcomes[0]), whole.name)
        table = _tabulate(whole.name, change.outcomes, change.state_names, change.labels)
        start = np.pad(whole.start, (0, len(change.state_names) - whole.states))
        whole = replace(whole, start=start, **table)
    return replace(whole, conversion=change.how, value_offset=change.offsets)


def _check_numbers(name: str, columns: list[NDArray[Any]], start: Floats, signed: bool) -> None:
    state, action, successor, probability, cost = columns
    paid = ("cost or reward", cost, -MAX_COST) if signed else ("cost", cost, 0)
    for what, values, least in (("probability", probability, 0), paid, ("start weight", start, 0)):
        allowed = (values >= np.float64(least)) & (values <= np.float64(MAX_COST))
        if not allowed.all():
            wrong = values[allowed.argmin()]
            raise InputError(
                f"{name}: a {what} is {wrong}; it must be from {least:g} to {MAX_COST:g}."
            )
    if not start.any():
        raise InputError(f"{name}: there is no start state.")
    if len(state) and (
        min(state.min(), action.min(), successor.min() - GOAL) < 0
        or max(state.max() + 1, successor.max()) > len(start)
    ):
        raise InputError(f"{name}: a state or action index is out of range.")


def _tabulate(
    name: str, columns: list[NDArray[Any]], names: NDArray[Any], labels: list[str]
) -> dict[str, Any]:
    """Sort and merge the outcomes into the fields of a problem. `columns` is used up."""
    states, cost, probability = len(names), columns.pop(), columns.pop()
    pair: Any = columns.pop(0).astype(np.int64) * len(labels) + columns.pop(0).astype(np.int64)
    successor: Any = columns.pop().astype(np.int32)
    successor[successor == GOAL] = states
    # Large problems come sorted, and are spared the copies.
    same_pair, same_next = pair[1:] == pair[:-1], successor[1:] == successor[:-1]
    rising = (successor[1:] > successor[:-1]) | (same_next & (cost[1:] >= cost[:-1]))
    if not np.where(same_pair, rising, pair[1:] > pair[:-1]).all():
        order = np.lexsort((cost, successor, pair))
        pair, successor, probability, cost = (
            c[order] for c in (pair, successor, probability, cost)
        )
    heads = _changes(pair)
    totals = np.add.reduceat(probability, heads, dtype=float)
    if (off := np.abs(totals - 1) > 1e-6).any():
        wrong = off.argmax()
        state, action = divmod(pair[heads[wrong]], len(labels))
        raise InputError(
            f"{name}: the probabilities of action {labels[action]} in state '{names[state]}' "
            f"add up to {totals[wrong]:.9g}, not 1."
        )
    if not (possible := probability > 0).all():
        pair, successor, probability, cost = (
            c[possible] for c in (pair, successor, probability, cost)
        )
    if len(distinct := _changes(pair, successor, cost)) < len(pair):
        probability = np.add.reduceat(probability, distinct, dtype=float)
        pair, successor, cost = pair[distinct], successor[distinct], cost[distinct]
    heads = _changes(pair)
    first_outcome, pair = np.append(heads, len(pair)), pair[heads]
    del distinct, heads
    totals = np.add.reduceat(probability, first_outcome[:-1], dtype=float)
    totals[np.abs(totals - 1) < 1e-14] = 1  # so that a second assembly changes nothing
    return {
        "first_pair": offsets(np.bincount(pair // len(labels), minlength=states)),
        "first_outcome": first_outcome,
        "probability": probability / np.repeat(totals, np.diff(first_outcome)),
        "next_state": successor.astype(np.int64),
        "cost": np.add(cost, 0.0, dtype=float),
        "state_names": names,
        "action_names": np.array(labels, dtype=object)[pair % len(labels)],
    }


def _playable(whole: SSP, locate: Callable[[int], str]) -> SSP:
    """Drop what no episode can reach, and the dead ends with the actions that risk them."""
    everything, starts, names = np.ones(whole.pairs, bool), whole.start > 0, whole.state_names
    reached = reachable(whole.graph, everything, starts)
    arriving, safe = surely_arriving(whole.graph, everything)
    notes, dead = [], np.flatnonzero(reached & ~arriving)
    if not arriving[starts].all():
        hopeless = dead[~can_end(whole.graph)[dead]]
        raise InputError(
            f"{locate(int(hopeless[0]))}: dead end: the goal cannot be reached from "
            f"{listing(names[hopeless])}, and no policy keeps an episode from getting there. "
            "env.give_up_cost=C lets an episode end anywhere at the cost C."
        )
    if not reached.all():
        notes.append(
            f"{whole.name}: dropped what no episode can reach: {listing(names[~reached])}."
        )
    if len(dead):
        notes.append(
            f"{locate(int(dead[0]))}: dead end: the goal cannot surely be reached from "
            f"{listing(names[dead])}. Actions that risk getting there are left out."
        )
    if not notes:
        return whole
    kept = _restricted(whole, reached & arriving, safe)
    return replace(kept, notes=tuple(notes), dead_ends=tuple(names[dead]))


def _restricted(problem: SSP, states: Bools, pairs: Bools) -> SSP:
    pairs = pairs & states[problem.state_of_pair]
    sizes = np.diff(problem.first_outcome)
    outcomes, layout = np.repeat(pairs, sizes), problem.layout
    return replace(
        problem,
        first_pair=offsets(np.bincount(problem.state_of_pair[pairs])[np.flatnonzero(states)]),
        first_outcome=offsets(sizes[pairs]),
        probability=problem.probability[outcomes],
        next_state=(np.cumsum(np.append(states, True)) - 1)[problem.next_state[outcomes]],
        cost=problem.cost[outcomes],
        start=problem.start[states],
        value_offset=None if problem.value_offset is None else problem.value_offset[states],
        state_names=problem.state_names[states],
        action_names=problem.action_names[pairs],
        layout=layout and replace(layout, cell=layout.cell[states], shown=layout.shown[states]),
    )


def _changes(*columns: NDArray[Any]) -> Ints:
    """Return the rows that differ from the row before in some column."""
    differs = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.flatnonzero(np.append(True, differs))
