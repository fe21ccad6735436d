"""A problem from arrays, in memory or in an .npz file."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sspreg.errors import InputError, listing
from sspreg.formats import layouts, meanings
from sspreg.formats.layouts import Entries, as_numbers
from sspreg.formats.npz import Archive
from sspreg.formats.text import MAX_UNPACKED_BYTES
from sspreg.numerics.arrays import Bools, Floats, Ints
from sspreg.problem.assembly import assemble, without_goals
from sspreg.problem.conversion import Objective
from sspreg.problem.model import SSP
from sspreg.schema import NonNegative, Probability, check_value

# The names of the arrays in an .npz file, as patterns for `meanings.word`: the usual ones, and
# others that count in their absence
_MATRIX = "(mat|matrix|matrices|tensor|table|func|function)?"
_NPZ_NAMES = {
    "transitions": (
        "transitions|p|t",
        f"(transitions?|trans|tr|tx|p|t)(prob\\w*)?{_MATRIX}|nextstates?",
    ),
    "costs": ("costs?|c", f"(costs?|c){_MATRIX}"),
    "rewards": ("rewards?|r", f"(rewards?|rew|r){_MATRIX}"),
    "start": (meanings.START,),
    "goal": (meanings.ENDING,),
    "discount": ("discount(factor)?|gamma|γ",),  # a discount rate of 0.1 means another thing
}


def from_arrays(
    transitions: ArrayLike,
    costs: ArrayLike | None = None,
    start: ArrayLike = 0,
    name: str = "arrays",
    *,
    action_first: bool = False,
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
    found = layouts.entries(transitions, action_first, name)
    paid = costs if rewards is None else rewards
    problem = _build(found, paid, objective, start, goal, name, give_up_cost)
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
    discount: Probability | None = None,
    transitions: str | None = None,
    costs: str | None = None,
    rewards: str | None = None,
) -> SSP:
    """Read an .npz file. The last three keys name its arrays, and `start` and `goal` may too."""
    archive = Archive(path := Path(path), MAX_UNPACKED_BYTES)
    if costs and rewards:
        raise InputError("Set env.costs or env.rewards, not both.")
    chosen = {"transitions": transitions, "costs": costs, "rewards": rewards}
    chosen["start"] = start if start in archive.shapes else None
    chosen["goal"] = goal[0] if goal and len(goal) == 1 and goal[0] in archive.shapes else None
    replaced = [name for name in archive.shapes if meanings.means(name, meanings.DISCOUNT)]
    names, notes = _roles(archive, (ignore or []) + replaced * (discount is not None), chosen)
    priced = names.keys() & {"costs", "rewards"}
    is_bare_chain = not notes and len(archive.shapes.get(names.get("transitions", ""), ())) == 2
    if "transitions" not in names or not (priced or is_bare_chain):
        raise InputError(
            f"{path}: it needs the arrays transitions (or P) and costs (or C, or rewards), and has "
            f"{listing(archive.shapes) or 'none'}. Name them with env.transitions, and env.costs "
            "or env.rewards."
        )
    stored = {role: archive[name] for role, name in names.items()}
    if "discount" in stored:
        discount = _discount(stored["discount"], names["discount"], path)
    first = stored.get("start", 0) if start is None or chosen["start"] else start
    goals = stored.get("goal") if goal is None or chosen["goal"] else goal
    found = layouts.entries(stored["transitions"], action_first, path.name)
    paid, objective = (
        stored.get("costs", stored.get("rewards")),
        Objective("rewards" in stored, discount),
    )
    return _build(found, paid, objective, first, goals, path.name, give_up_cost).noting(*notes)


def _roles(
    archive: Archive, ignored: list[str], chosen: dict[str, str | None]
) -> tuple[dict[str, str], list[str]]:
    """Return the name of the array that plays each role, and a note on the others."""
    source, roles = str(archive.path), {role: name for role, name in chosen.items() if name}
    for role, name in roles.items():
        if name not in archive.shapes:
            raise InputError(
                f"env.{role}: {source} has no '{name}', only {listing(archive.shapes, 20)}."
            )
    names = [name for name in archive.shapes if name not in ignored]
    for rank in (0, 1):
        for role, patterns in _NPZ_NAMES.items():
            rivals = ("costs", "rewards") if role in ("costs", "rewards") else (role,)
            if rank >= len(patterns) or roles.keys() & rivals:
                continue
            free = (name for name in names if name not in roles.values())
            found = [name for name in free if meanings.means(name, patterns[rank])]
            if len(found) > 1:
                raise InputError(
                    f"{source}: {listing(found)} could each be the {role}. "
                    f"{meanings.hint(found[-1])}"
                )
            if found:
                roles[role] = found[0]
    unread = [name for name in names if name not in roles.values()]
    meanings.check_unread(source, "array", unread)
    meanings.check_symbols(source, [name for name in unread if archive.shapes[name] in ((), (1,))])
    return roles, meanings.unread_note(source, "array", unread)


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
        if found.form != "chain":
            raise InputError(f"{name}: it needs costs or rewards, unless it is a Markov chain.")
        paid, notes = np.ones(states), [f"{name}: there are no costs, so a step costs 1."]
    if goal is None and layouts.fits_toolboxes(found, objective.discounts):
        notes.append(
            f"{name}: read the shape {found.shape} as (S, A, S + 1). It also fits (A, S, S): for "
            "that, set action_first, and goal or discount."
        )
    if objective.discounts and not found.action_first and len(set(found.shape)) == 1 < states:
        notes.append(f"{name}: read transitions as P[s, a, s']. For P[a, s, s'], set action_first.")
    _check_shape(found, goal, objective.discounts or objective.rewards, name)
    pay = layouts.pay(paid, found, what, name)
    is_goal = _goals(goal, states, name)
    if objective.rewards and (own := is_goal[found.state] & (pay > 0)).any():
        raise InputError(
            f"{name}: the goal {found.state[own][0]} has a positive reward of its own, which no "
            "episode would collect. Pay it on the steps that lead there, or leave the goal out."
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
