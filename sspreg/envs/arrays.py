"""A problem from arrays, in memory or in an .npz file."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sspreg.envs.formats import meanings
from sspreg.envs.formats.arrays import layouts
from sspreg.envs.formats.arrays.layouts import Entries, as_numbers
from sspreg.envs.formats.arrays.npz import SPARSE, Archive
from sspreg.envs.formats.arrays.roles import (
    ACTION_INDEX,
    ALLOWED,
    NONTERMINAL,
    STATE_INDEX,
    library_roles,
    notes_on,
    roles_of,
)
from sspreg.envs.formats.meanings import DISCOUNT
from sspreg.envs.formats.text import MAX_UNPACKED_BYTES
from sspreg.problem.assembly import assemble, without_goals
from sspreg.problem.conversion import Objective
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.schema import NonNegative, Probability, check_value


def from_arrays(
    transitions: ArrayLike,
    costs: ArrayLike | None = None,
    start: ArrayLike = 0,
    name: str = "arrays",
    *,
    action_first: bool | None = None,
    goal: int | Sequence[int] | None = None,
    give_up_cost: float | None = None,
    rewards: ArrayLike | None = None,
    discount: float | None = None,
) -> SSP:
    """Build a problem from P[s, a, s'], or with `action_first` from P[a, s, s'].

    A list of sparse matrices has one for each action. The goal is an extra last s', unless `goal`
    names one or more of the states. `costs` or `rewards` is c[s] or c[s, a], or has the shape of P.
    An action does not exist if its row of P is all zero or its cost is infinite. `start` is a
    state, or a weight for each state.
    """
    if costs is not None and rewards is not None:
        raise InputError(f"{name}: give costs or rewards, not both.")
    give_up_cost = check_value(give_up_cost, NonNegative | None, "give_up_cost")
    objective = Objective(
        rewards is not None, check_value(discount, Probability | None, "discount")
    )
    found = layouts.entries(transitions, bool(action_first), name)
    if action_first is None:
        layouts.check_order(found, goal is not None, objective.discounts, name)
    paid = costs if rewards is None else rewards
    problem = _build(found, paid, objective, start, goal, name, give_up_cost)
    for note in problem.notes:
        warnings.warn(note, stacklevel=2)
    return problem


def read_arrays(
    path: Path,
    start: str | None = None,
    goal: list[str] | None = None,
    action_first: bool | None = None,
    give_up_cost: NonNegative | None = None,
    ignore: list[str] | None = None,
    discount: Probability | None = None,
    transitions: str | None = None,
    costs: str | None = None,
    rewards: str | None = None,
    allowed: str | None = None,
) -> SSP:
    """Read an .npz file. The last four keys name its arrays, and `start` and `goal` may too."""
    archive = Archive(path := Path(path), MAX_UNPACKED_BYTES)
    if costs and rewards:
        raise InputError("Set env.costs or env.rewards, not both.")
    chosen = {"transitions": transitions, "costs": costs, "rewards": rewards, ALLOWED: allowed}
    chosen["start"] = start if start in archive.shapes else None
    chosen["goal"] = goal[0] if goal and len(goal) == 1 and goal[0] in archive.shapes else None
    replaced = [name for name in archive.shapes if meanings.means(name, f"{DISCOUNT}|beta")]
    ignored = (ignore or []) + replaced * (discount is not None)
    names, unread = roles_of(archive, ignored, {role: n for role, n in chosen.items() if n})
    is_bare = not unread and len(archive.shapes.get(names.get("transitions", ""), ())) == 2
    if "transitions" not in names or not (names.keys() & {"costs", "rewards"} or is_bare):
        raise InputError(
            f"{path}: it needs the arrays transitions (or P) and costs (or C, or rewards), and has "
            f"{listing(archive.shapes) or 'none'}. Name them with env.transitions, and env.costs "
            "or env.rewards."
        )
    if start is not None and not chosen["start"]:
        names.pop("start", None)
    if goal is not None and not chosen["goal"]:
        names = {role: name for role, name in names.items() if role not in ("goal", NONTERMINAL)}
    stored = {r: archive.sparse_matrix() if n == SPARSE else archive[n] for r, n in names.items()}
    if "discount" in stored:
        discount = _discount(stored["discount"], names["discount"], path)
    found = _entries(stored, bool(action_first), path.name)
    goals = stored.get("goal", goal)
    if NONTERMINAL in stored:
        goals = ~_marks(stored[NONTERMINAL], found.shape[:1], names[NONTERMINAL], path.name)
        goals = goals if goals.any() else None
    objective, first = Objective("rewards" in stored, discount), stored.get("start", start or 0)
    if action_first is None and not library_roles(archive):
        layouts.check_order(found, goals is not None, objective.discounts, path.name)
    notes = notes_on(archive, unread, names, found, has_start=bool(start) or "start" in names)
    if ALLOWED in stored:
        found = _only_allowed(found, stored[ALLOWED], names[ALLOWED], path.name)
    paid = stored.get("costs", stored.get("rewards"))
    problem = _build(found, paid, objective, first, goals, path.name, give_up_cost)

    reason = f"as '{names['start']}' says" if "start" in names else "as env.start says"
    goal_names = list(map(str, np.flatnonzero(_goals(goals, found.shape[0], path.name))))
    last = ["by the last column of the transitions"] * (found.shape[2] > found.shape[0])
    return problem.noting(*notes).read_as(
        meanings.of_parts(f"a set of arrays for {found.shape[0]:,} states", names),
        meanings.of_start(problem, reason if start or "start" in names else "the first state"),
        meanings.of_endings(goal_names, last, objective.discounts),
    )


def _entries(stored: dict[str, Any], action_first: bool, name: str) -> Entries:
    indices = [stored[role] for role in (STATE_INDEX, ACTION_INDEX) if role in stored]
    if len(indices) == 1:
        raise InputError(f"{name}: a row for each pair needs both s_indices and a_indices.")
    if indices:
        return layouts.of_pairs(stored["transitions"], indices[0], indices[1], name)
    return layouts.entries(stored["transitions"], action_first, name)


def _marks(values: Any, shape: tuple[int, ...], what: str, name: str) -> Bools:
    marks = as_numbers(values, what, name)
    if marks.shape != shape or not np.isin(marks, (0, 1)).all():
        raise InputError(
            f"{name}: the array '{what}' must hold true or false in the shape {shape}."
        )
    return marks.astype(bool)


def _only_allowed(found: Entries, values: Any, what: str, name: str) -> Entries:
    """The marks go by state and action or, with `action_first`, perhaps the other way."""
    if found.action_first and values.shape == values.T.shape and (values != values.T).any():
        raise InputError(
            f"{name}: the array '{what}' may go by state or by action. Leave it out with "
            "env.ignore, and give each missing action an infinite cost, or a row of zeros."
        )
    if found.row is not None and values.ndim == 1:
        kept = _marks(values, (found.rows,), what, name)[found.row]
    elif found.action_first and values.shape == found.given[:2]:
        kept = _marks(values, found.given[:2], what, name)[found.action, found.state]
    else:
        kept = _marks(values, found.shape[:2], what, name)[found.state, found.action]
    return found._replace(
        state=found.state[kept],
        action=found.action[kept],
        next_state=found.next_state[kept],
        probability=found.probability[kept],
        row=None if found.row is None else found.row[kept],
    )


def _discount(stored: Any, name: str, path: Path) -> float:
    values = np.unique(as_numbers(stored, name, path.name))
    if len(values) != 1 or not 0 <= values[0] <= 1:
        raise InputError(
            f"{path}: the array '{name}' must be one discount, from 0 to 1. Set env.discount."
        )
    return float(str(values[0]))  # 0.9 in single precision means 0.9


def _build(
    found: Entries,
    paid: Any,
    objective: Objective,
    start: Any,
    goal: Any,
    name: str,
    give_up_cost: float | None,
) -> SSP:
    states, actions, _ = found.shape
    what, notes = "rewards" if objective.rewards else "costs", []
    if paid is None:
        if found.form not in ("chain", "pairs", "stacked"):
            raise InputError(f"{name}: it needs costs or rewards, unless it is a Markov chain.")
        paid = np.ones((states, actions))
        notes.append(f"{name}: there are no costs, so a step costs 1.")
    if found.action_first and np.ndim(paid) == 2 and states == actions and found.form == "chances":
        notes.append(f"{name}: its {what} go by state and then by action, as in the MDP toolboxes.")
    _check_shape(found, goal, objective.discounts or objective.rewards, name)
    pay = layouts.pay(paid, found, what, name)
    is_goal = _goals(goal, states, name)
    if objective.rewards and (own := is_goal[found.state] & (pay > 0)).any():
        raise InputError(
            f"{name}: the goal {found.state[own][0]} has a positive reward of its own, which no "
            "episode would collect. Pay it on the steps that lead there, or leave the goal out: "
            "in a file, by env.ignore with the name of its array."
        )
    pair = found.state * actions + found.action
    exists = ~np.isin(pair, pair[pay == (-np.inf if objective.rewards else np.inf)])
    columns: Any = [column[exists] for column in (*found[:3], found.probability.astype(float), pay)]
    outcomes, weights, kept = without_goals(columns, _start(start, is_goal, name), is_goal)
    problem = assemble(
        name,
        outcomes,
        weights,
        state_names=[str(number) for number in kept],
        action_names=[str(number) for number in range(actions)],
        give_up_cost=give_up_cost,
        numbered=True,
        objective=objective,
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


def _check_shape(found: Entries, goal: Any, may_lack_goal: bool, name: str) -> None:
    states, _, columns = found.shape
    extra = columns == states + 1 and (goal is None or found.form == "next states")
    if extra or (columns == states and (goal is not None or may_lack_goal)):
        return
    if columns == states:
        raise InputError(
            f"{name}: transitions of the shape {found.given} have no column for the goal. Set goal "
            "to a state, or set discount. The (A, S, S) arrays of the MDP toolboxes also need "
            "action_first."
        )
    axes = "(A, S, S" if found.action_first else "(S, A, S"
    wanted = f"{axes} + 1), with the goal last" if goal is None else f"{axes})"
    raise InputError(
        f"{name}: transitions must have the shape {wanted}, not {found.given}. The (A, S, S) "
        "arrays of the MDP toolboxes need action_first, and goal or discount."
    )


def _start(start: Any, is_goal: Bools, name: str) -> Floats:
    states, weights = len(is_goal), as_numbers(start, "start", name).astype(float)
    if weights.size == 1 and (weights.ndim == 0 or states > 1):
        weights = (np.arange(states) == _indices(start, states, "start", name)).astype(float)
    if weights.shape == (states + 1,) and not weights[-1]:  # with one for the goal's column
        weights = weights[:-1]
    if weights.shape != (states,):
        raise InputError(f"{name}: start must be a state, or {states} weights.")
    if weights.any() and not weights[~is_goal].any():
        raise InputError(f"{name}: the start is a goal. Set start to another state.")
    return weights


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


def _indices(values: Any, states: int, what: str, name: str) -> Ints:
    numbers = as_numbers(values, what, name).ravel()
    if (
        not (len(numbers) and np.isin(numbers, np.arange(states)).all())
        or np.asarray(values).dtype == bool
    ):
        raise InputError(f"{name}: {what} must be a state from 0 to {states - 1}, not {values}.")
    return numbers.astype(np.int64)
