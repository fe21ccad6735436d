"""A problem from arrays, in memory or in an .npz file."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csr_array, issparse

from sspreg.errors import InputError, listing
from sspreg.formats import meanings
from sspreg.formats.npz import Archive
from sspreg.formats.text import MAX_UNPACKED_BYTES
from sspreg.numerics.arrays import Bools, Floats, Ints
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP, check_size
from sspreg.schema import NonNegative, check_value

# The names of the arrays in an .npz file, as patterns for `meanings.word`
_NPZ_NAMES = {
    "transitions": "transitions|p|t",
    "costs": "costs?|c",
    "rewards": "rewards?|r",
    "start": meanings.START,
    "goal": meanings.ENDING,
    "discount": meanings.DISCOUNT,
}


def from_arrays(
    transitions: ArrayLike,
    costs: ArrayLike,
    start: ArrayLike = 0,
    name: str = "arrays",
    *,
    action_first: bool = False,
    goal: int | Sequence[int] | None = None,
    give_up_cost: float | None = None,
) -> SSP:
    """Build a problem from P[s, a, s'], or with `action_first` from P[a, s, s'].

    A list of sparse matrices has one for each action. The goal is an extra last s', unless `goal`
    names one or more of the states. `costs` is c[s, a], or has the shape of P. An action whose row
    of P is all zero does not exist. `start` is a state, or a weight for each state.
    """
    give_up_cost = check_value(give_up_cost, NonNegative | None, "give_up_cost")
    problem = _build(transitions, costs, start, name, action_first, goal, give_up_cost)
    for note in problem.notes:
        warnings.warn(note, stacklevel=2)
    return problem


def read_arrays(
    path: Path,
    start: str | None = None,
    goal: list[str] | None = None,
    action_first: bool = False,
    give_up_cost: NonNegative | None = None,
    ignore: list[str] | None = None,
) -> SSP:
    """Read `transitions` and `costs` (or `rewards`), and perhaps `start` and `goal`, from .npz."""
    archive = Archive(path := Path(path), MAX_UNPACKED_BYTES)
    names, notes = _roles(archive, ignore or [])
    if "transitions" not in names or not names.keys() & {"costs", "rewards"}:
        raise InputError(
            f"{path}: it needs the arrays transitions (or P) and costs (or C, or rewards), and has "
            f"{listing(archive.shapes) or 'none'}."
        )
    stored = {role: archive[name] for role, name in names.items()}
    if (_numbers(stored.get("discount", 1), "discount", path.name) != 1).any():
        meanings.check_unread(str(path), "array", [names["discount"]])
    if "rewards" in stored:
        rewards = _numbers(stored["rewards"], "rewards", path.name)
        if (most := rewards.max(initial=0)) > 0:
            raise InputError(f"{path}: a reward is {most:g}, which would be a negative cost.")
        stored["costs"] = np.abs(rewards)
    first = stored.get("start", 0) if start is None else start
    goals = stored.get("goal") if goal is None else goal
    arrays = stored["transitions"], stored["costs"]
    return _build(*arrays, first, path.name, action_first, goals, give_up_cost).noting(*notes)


def _roles(archive: Archive, ignored: list[str]) -> tuple[dict[str, str], list[str]]:
    """Return the name of the array that plays each role, and a note on the others."""
    source, roles = str(archive.path), {}
    names = [name for name in archive.shapes if name not in ignored]
    for role, pattern in _NPZ_NAMES.items():
        found = [name for name in names if meanings.means(name, pattern)]
        if len(found) > 1:
            raise InputError(
                f"{source}: {listing(found)} could each be the {role}. {meanings.hint(found[-1])}"
            )
        if found and not (role == "rewards" and "costs" in roles):
            roles[role] = found[0]
    unread = [name for name in names if name not in roles.values()]
    meanings.check_unread(source, "array", unread)
    meanings.check_symbols(source, [name for name in unread if archive.shapes[name] in ((), (1,))])
    return roles, meanings.unread_note(source, "array", unread)


def _build(
    transitions: Any,
    costs: Any,
    start: Any,
    name: str,
    action_first: bool,
    goal: Any,
    give_up_cost: float | None,
) -> SSP:
    notes = []
    if _is_sparse(transitions):
        shape, (state, action, successor), probability = _sparse_entries(transitions, name)
        action_first = True
    else:
        chance = _numbers(transitions, "transitions", name)
        check_size(0, int(np.count_nonzero(chance)), name)
        if not action_first and goal is None and _fits_toolboxes(chance):
            notes.append(
                f"{name}: read the shape {chance.shape} as (S, A, S + 1). It also fits (A, S, S) "
                "with an absorbing goal: for that, set action_first and goal."
            )
        chance = chance.swapaxes(0, 1) if action_first and chance.ndim == 3 else chance
        shape, where = chance.shape, np.nonzero(np.atleast_3d(chance))
        (state, action, successor), probability = where[:3], np.atleast_3d(chance)[where]
    given = (shape[1], shape[0], *shape[2:]) if action_first and len(shape) == 3 else shape
    if len(shape) != 3 or shape[2] != shape[0] + (goal is None):
        axes = "(A, S, S" if action_first else "(S, A, S"
        wanted = f"{axes} + 1), with the goal last" if goal is None else f"{axes})"
        raise InputError(
            f"{name}: transitions must have the shape {wanted}, not {given}. The (A, S, S) arrays "
            "of the MDP toolboxes need action_first and goal."
        )
    states = shape[0]
    cost = _costs(costs, given, action_first, (state, action, successor), name)
    is_goal = _goals(goal, states, name)
    weights = _numbers(start, "start", name).astype(float)
    if weights.size == 1 and (weights.ndim == 0 or states > 1):
        weights = (np.arange(states) == _indices(start, states, "start", name)).astype(float)
    if weights.shape != (states,):
        raise InputError(f"{name}: start must be a state, or {states} weights.")
    if weights[is_goal].any():
        raise InputError(f"{name}: the start is a goal. Set start to another state.")

    index, live = np.append(np.where(is_goal, GOAL, np.cumsum(~is_goal) - 1), GOAL), ~is_goal[state]
    problem = assemble(
        name,
        (
            index[state[live]],
            action[live],
            index[successor[live]],
            probability[live].astype(float),
            cost[live].astype(float),
        ),
        weights[~is_goal],
        state_names=[str(number) for number in np.flatnonzero(~is_goal)],
        action_names=[str(number) for number in range(shape[1])],
        give_up_cost=give_up_cost,
        numbered=True,
    )
    places = np.arange(problem.pairs) - problem.first_pair[problem.state_of_pair]
    if (problem.action_names.astype(int) != places).any() or (
        problem.state_names.astype(int) != np.arange(problem.states)
    ).any():
        notes.append(
            f"{name}: states or actions were left out, so the numbering of solution.values and "
            "solution.policy is not yours. Use solution.value(s), .action(s) or .to_frame()."
        )
    return problem.noting(*notes)


def _goals(goal: Any, states: int, name: str) -> Bools:
    """`goal` lists states, or has a truth value for each."""
    is_goal = np.zeros(states, bool)
    if goal is None:
        return is_goal
    given = np.asarray(goal)
    # With three states or more, a list of as many zeros and ones would repeat itself.
    zeros_and_ones = given.dtype.kind in "iuf" and states > 2 and np.isin(given, (0, 1)).all()
    if given.shape == (states,) and (given.dtype == bool or zeros_and_ones):
        return given.astype(bool)
    if given.ndim > 1 and given.size > max(given.shape):
        raise InputError(f"{name}: goal must list states, and not have the shape {given.shape}.")
    is_goal[_indices(goal, states, "goal", name)] = True
    return is_goal


def _numbers(values: Any, what: str, name: str) -> NDArray[Any]:
    """An array of numbers keeps its type: as doubles, it could take eight times the room."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.asarray(values)
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {what} must be a rectangular array of numbers.") from None


def _indices(values: Any, states: int, what: str, name: str) -> Ints:
    numbers = _numbers(values, what, name).ravel()
    if (
        not (len(numbers) and np.isin(numbers, np.arange(states)).all())
        or np.asarray(values).dtype == bool
    ):
        raise InputError(f"{name}: {what} must be a state from 0 to {states - 1}, not {values}.")
    return numbers.astype(np.int64)


def _is_sparse(values: Any) -> bool:
    listed = isinstance(values, list | tuple) or getattr(values, "dtype", None) == np.dtype(object)
    return listed and any(map(issparse, values))


def _sparse_entries(matrices: Any, name: str) -> tuple[tuple[int, ...], list[Ints], Floats]:
    """Return the shape (S, A, S′), and the state, action, next state and value of each entry."""
    parts = [coo_array(matrix) for matrix in matrices]
    check_size(0, sum(int(np.count_nonzero(part.data)) for part in parts), name)
    if len({part.shape for part in parts}) > 1:
        raise InputError(f"{name}: the matrices of the actions differ in shape.")
    entries = [(p.row, np.full(p.nnz, action), p.col, p.data) for action, p in enumerate(parts)]
    *where, values = map(np.concatenate, zip(*entries, strict=True))
    states, columns = parts[0].shape
    return (states, len(parts), columns), [axis[values != 0] for axis in where], values[values != 0]


def _costs(
    costs: Any,
    shape: tuple[int, ...],
    action_first: bool,
    where: tuple[Ints, Ints, Ints],
    name: str,
) -> Floats:
    """Return the cost of each entry of transitions, which were given in this `shape`."""
    state, action, successor = where
    by_pair = (shape[1], shape[0]) if action_first else shape[:2]
    if _is_sparse(costs):
        found = len(costs), *coo_array(costs[0]).shape
        if action_first and found == shape and len({matrix.shape for matrix in costs}) == 1:
            cost = np.empty(len(state))
            for index in np.unique(action):
                rows = action == index
                cost[rows] = csr_array(costs[index])[state[rows], successor[rows]]
            return cost
    else:
        table = _numbers(costs.toarray() if issparse(costs) else costs, "costs", name)
        if (found := table.shape) == by_pair:
            return table[state, action]
        if found == shape:
            return table[action, state, successor] if action_first else table[where]
    hint = "" if action_first else " For P[a, s, s'], set action_first and goal."
    raise InputError(f"{name}: costs must have the shape {by_pair} or {shape}, not {found}.{hint}")


def _fits_toolboxes(chance: NDArray[Any]) -> bool:
    """Whether this could be P[a, s, s'] with a state that no action leaves."""
    square = chance.ndim == 3 and chance.shape[1] == chance.shape[2] and chance.size > 0
    return square and bool(np.isclose(chance.diagonal(axis1=1, axis2=2), 1).all(axis=0).any())
