"""The ways in which arrays lay out transitions and what they pay, as a row for each outcome."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, issparse

from sspreg.problem.model import check_size
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Ints


class Entries(NamedTuple):
    state: Ints
    action: Ints
    next_state: Ints  # S is the goal, where that is an extra column
    probability: NDArray[Any]
    shape: tuple[int, int, int]  # states, actions and next states
    action_first: bool  # whether the user's arrays have the action as their first axis
    form: str = "chances"  # or "chain", "next states", "pairs" or "stacked"
    row: Ints | None = None  # if the user's array has a row for each pair: each entry's row
    rows: int = 0  # and how many rows there are

    @property
    def given(self) -> tuple[int, ...]:
        """The shape of P[s, a, s'] in the user's order."""
        states, actions, columns = self.shape
        return (actions, states, columns) if self.action_first else self.shape


def entries(transitions: Any, action_first: bool, name: str) -> Entries:
    if issparse(transitions):
        if _is_stacked(transitions.shape):
            return _stacked(transitions, action_first, name)
        return _sparse([transitions], name)._replace(action_first=False, form="chain")
    if _is_sparse(transitions):
        return _sparse(transitions, name)
    given = as_numbers(transitions, "transitions", name)
    if given.ndim not in (2, 3) or not given.size:
        raise InputError(
            f"{name}: transitions must have the shape (S, A, S + 1), (S, A, S) or (A, S, S), or "
            f"two axes for a Markov chain or for next states, not {given.shape}."
        )
    if given.ndim == 2 and _is_stacked(given.shape) and _holds_chances(given):
        return _stacked(given, action_first, name)
    if given.ndim == 2 and not _is_chain(given, name):
        return _next_states(given, action_first, name)
    check_size(0, int(np.count_nonzero(given)), name)
    if given.ndim == 2:
        return _dense(given[:, None], False)._replace(form="chain")
    return _dense(given.swapaxes(0, 1) if action_first else given, action_first)


def of_pairs(rows: Any, states: Any, actions: Any, name: str) -> Entries:
    """There is a row for each state-action pair, and two arrays say which pair that is."""
    indices = [as_numbers(part, "the pairs' indices", name).ravel() for part in (states, actions)]
    if rows.ndim != 2 or not all(len(part) == rows.shape[0] > 0 for part in indices):
        raise InputError(f"{name}: transitions must have a row for each state and action index.")
    state, action = (np.nan_to_num(part).astype(np.int64) for part in indices)
    if (np.array([state, action]) != indices).any() or min(state.min(), action.min()) < 0:
        raise InputError(f"{name}: the indices of states and actions must be whole, from 0 up.")
    columns = rows.shape[1]
    if state.max() >= columns or len(np.unique([state, action], axis=1).T) < len(state):
        raise InputError(f"{name}: each row must be another pair, of a state below {columns}.")
    check_size(columns, int(action.max()), name)
    row, _, successor, chance = _sparse([rows], name)[:4]
    shape = columns, int(action.max()) + 1, columns
    return Entries(
        state[row], action[row], successor, chance, shape, False, "pairs", row, len(state)
    )


def _is_stacked(shape: tuple[int, ...]) -> bool:
    """Whether a matrix could have a row for each pair, and a column for each state."""
    return len(shape) == 2 and shape[0] > shape[1] > 0 and shape[0] % shape[1] == 0


def _holds_chances(given: NDArray[Any]) -> bool:
    """Rows that add up to 1, or to 0 for no action, are chances and not next states."""
    totals = given.sum(axis=1)
    return given.dtype.kind == "f" and bool((np.isclose(totals, 1) | (totals == 0)).all())


def _stacked(rows: Any, action_first: bool, name: str) -> Entries:
    """Every pair has a row. They go state by state, or with `action_first` action by action."""
    place, states = np.arange(rows.shape[0]), rows.shape[1]
    state, action = np.divmod(place, len(place) // states)
    if action_first:
        action, state = np.divmod(place, states)
    return of_pairs(rows, state, action, name)._replace(form="stacked")


def pay(values: Any, found: Entries, what: str, name: str) -> Floats:
    """Return the cost or reward of each entry. `values` has one for each state, pair or outcome."""
    state, action, successor = found[:3]
    if _is_sparse(values):
        shape = len(values), *coo_array(values[0]).shape
        if found.action_first and shape == found.given and len({m.shape for m in values}) == 1:
            paid = np.empty(len(state))
            for index in np.unique(action):
                rows = action == index
                paid[rows] = csr_array(values[index])[state[rows], successor[rows]]
            return paid
    else:
        table = as_numbers(values.toarray() if issparse(values) else values, what, name)
        shape = table.shape
        if found.row is not None and table.ndim == 1 and found.rows == len(table):
            return table[found.row].astype(float)
        if found.row is not None and shape == (found.rows, found.shape[2]):
            return table[found.row, successor].astype(float)
        if shape == found.shape[:1]:
            return table[state].astype(float)
        if found.form == "next states" and found.action_first and shape == found.given[:2]:
            return table[action, state].astype(float)
        if shape == found.shape[:2]:
            return table[state, action].astype(float)
        if (found.action_first or found.form == "stacked") and shape == found.shape[1::-1]:
            return table[action, state].astype(float)
        if found.form == "chain" and shape == found.shape[::2]:
            return table[state, successor].astype(float)
        if shape == found.given:
            by_state = table.swapaxes(0, 1) if found.action_first else table
            return by_state[state, action, successor].astype(float)
    hint = "" if found.action_first else " For P[a, s, s'], set action_first, and goal or discount."
    raise InputError(
        f"{name}: {what} must have the shape {found.shape[:2]} or {found.given}, or one "
        f"number for each state, not {shape}.{hint}"
    )


def check_order(found: Entries, has_goal: bool, discounted: bool, name: str) -> None:
    """Ask if the array that was read with the state first would give another problem the other way.

    P[s, a, s'] with a column for the goal could be P[a, s, s'], if that is discounted or has a
    state that nothing leaves.
    """
    (first, second, columns), (state, action, successor, chance) = found.shape, found[:4]
    is_open = found.form == "stacked" and first > 1
    if found.form == "chances" and not found.action_first and second == columns:
        stays = (action == successor) & np.isclose(chance, 1)
        could_end = discounted or (np.bincount(action[stays]) == first).any()
        turned = np.lexsort((successor, state, action))
        rows, others = np.array(found[:4]), np.array([action, state, successor, chance])[:, turned]
        is_open = first + 1 == second and not has_goal and could_end
        is_open |= first == second and not np.array_equal(rows, others)
    if is_open:
        raise InputError(
            f"{name}: the transitions fit two layouts. Set action_first to false if they go by "
            "state and then by action, and to true if the action comes first."
        )


def as_numbers(values: Any, what: str, name: str) -> NDArray[Any]:
    """An array of numbers keeps its type: as doubles, it could take eight times the room."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.asarray(values)
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {what} must be a rectangular array of numbers.") from None


def _dense(chance: NDArray[Any], action_first: bool) -> Entries:
    state, action, successor = where = np.nonzero(chance)
    return Entries(state, action, successor, chance[where], chance.shape, action_first)


def _is_chain(given: NDArray[Any], name: str) -> bool:
    """Whether an array of two axes is P[s, s'], and not the next state of each pair."""
    if (given % 1).any():
        return True
    square = given.shape[1] - given.shape[0] in (0, 1)
    stochastic = square and given.min() >= 0 and bool((given.sum(axis=1) <= 1).all())
    if stochastic and given.dtype.kind in "iu":
        raise InputError(
            f"{name}: transitions could be a Markov chain or next states. Give a chain as floats, "
            "and next states as P[s, a, s']."
        )
    return stochastic


def _next_states(given: NDArray[Any], action_first: bool, name: str) -> Entries:
    table = given.T if action_first else given
    states, actions = table.shape
    check_size(states, table.size, name)
    if not -1 <= table.min() <= table.max() <= states:
        raise InputError(
            f"{name}: transitions has whole numbers, so they are next states. They must be from 0 "
            f"to {states - 1}, or -1 for the end, and go from {table.min():g} to {table.max():g}."
        )
    state, action = np.divmod(np.arange(table.size), actions)
    successor = table.ravel().astype(np.int64) % (states + 1)
    shape = states, actions, states + int(successor.max() == states)
    return Entries(
        state, action, successor, np.ones(table.size), shape, action_first, "next states"
    )


def _is_sparse(values: Any) -> bool:
    listed = isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object)
    return listed and any(map(issparse, values))


def _sparse(matrices: Any, name: str) -> Entries:
    """There is a matrix for each action."""
    parts = [coo_array(matrix) for matrix in matrices]
    check_size(0, sum(int(np.count_nonzero(part.data)) for part in parts), name)
    if len({part.shape for part in parts}) > 1:
        raise InputError(f"{name}: the matrices of the actions differ in shape.")
    listed = [(p.row, np.full(p.nnz, action), p.col, p.data) for action, p in enumerate(parts)]
    columns = list(map(np.concatenate, zip(*listed, strict=True)))
    state, action, successor, chance = (column[columns[3] != 0] for column in columns)
    states, next_states = parts[0].shape
    return Entries(state, action, successor, chance, (states, len(parts), next_states), True)
