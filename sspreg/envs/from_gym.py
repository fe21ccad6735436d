"""A problem from a Gymnasium environment that publishes its transition table `P`."""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from inspect import signature
from itertools import product
from typing import Any, Literal, NamedTuple

import numpy as np

from sspreg.envs.copies import Copy, layers, on_trial
from sspreg.envs.formats.tables.episodes import Start
from sspreg.envs.formats.tables.numbers import truth
from sspreg.problem.assembly import Columns, assemble
from sspreg.problem.conversion import Objective
from sspreg.problem.model import GOAL, SSP, check_size
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, Ints, offsets
from sspreg.support.numerics.graph import Graph, reachable
from sspreg.support.schema import NonNegative, Probability

_RESETS = 200
_REMAKES = 2
_CHECKED_STEPS, _CHECKED_EPISODE = 2000, 200  # the steps of all episodes, and the most of one


class _Table(NamedTuple):
    """A row for each outcome."""

    state: Ints
    action: Ints
    probability: Floats
    next_state: Ints
    reward: Floats
    ends: Bools


def from_gymnasium(
    id: str,
    kwargs: dict[str, Any] | None = None,
    cost: Literal["reward", "steps"] = "reward",
    give_up_cost: NonNegative | None = None,
    goal: list[str] | None = None,
    discount: Probability | None = None,
    start: Start = None,
) -> SSP:
    """A step costs minus its reward, or with `cost="steps"` 1.

    With positive or discounted rewards, every ending is one. Otherwise a quick failure would be
    best, so only an ending in one of the `goal` states counts, and any other restarts. By default
    those are the states that a best-paid ending enters.
    """
    kwargs = with_booleans(id, kwargs or {})
    wrapped = make_environment(id, kwargs)
    if getattr(wrapped.unwrapped, "fickle_passenger", False):
        raise InputError("env.kwargs: the table P does not describe a fickle_passenger.")
    env = _owner(wrapped, id)
    remade = (_owner(make_environment(id, kwargs), id) for _ in range(_REMAKES))
    if any(repr(other.P) != repr(env.P) for other in remade):
        raise InputError(
            f"env.kwargs: {id} is another problem each time it is made. Fix it by its keys; for a "
            "lake, give the map, as in 'env.kwargs.desc=[SFF,FHF,FFG]', or a map_name."
        )
    table = _read(env, id)
    weights = _start(env, id, start, int(max(table.state.max(), table.next_state.max())) + 1)
    finals = np.setdiff1d(table.next_state[table.ends], table.next_state[~table.ends])
    if start is not None and weights[finals].any():
        raise InputError(f"env.start: an episode of {id} is over in one of these states.")
    _check_play(wrapped, env, table, weights, id, start is None)
    live = _live(table, weights)
    table = _Table._make(column[live[table.state]] for column in table)
    objective = Objective(cost == "reward", discount)
    wins = table.ends
    if objective.rewards and (objective.discounts or table.reward.max() > 0):
        if goal:
            raise InputError(
                f"env.goal: with the rewards of {id}, every ending counts. To reach certain states "
                "quickly instead, add env.cost=steps."
            )
    elif table.ends.any() or not objective.discounts:
        finals, paid = table.next_state[table.ends], table.reward[table.ends]
        wins = wins & np.isin(table.next_state, _goal_states(env, id, goal, finals, paid))
    if not objective.rewards:
        table = table._replace(reward=np.ones(len(wins)))
    problem = assemble(
        id,
        _outcomes(table, wins, weights, live, id),
        weights[live],
        state_names=(own := [str(number) for number in np.flatnonzero(live)]),
        give_up_cost=give_up_cost,
        numbered=True,
        objective=objective,
    )
    # A discount may add the state "ended", whose number must be no state of the environment.
    names = np.where(np.isin(problem.state_names, own), problem.state_names, str(len(live)))
    return replace(problem, state_names=names).noting(
        *_notes(wrapped, id, np.unique(table.next_state[table.ends & ~wins]))
    )


def _owner(wrapped: Any, id: str) -> Any:
    """Return the outermost layer that has a table, which no wrapper around it may falsify."""
    import gymnasium

    for layer in layers(wrapped):
        if hasattr(layer, "P"):
            return layer
        if isinstance(layer, gymnasium.RewardWrapper | gymnasium.ActionWrapper):
            raise InputError(
                f"env.id: the wrapper {type(layer).__name__} of {id} changes its rewards or "
                "actions, so a table P inside it would not describe it."
            )
    raise InputError(
        f"env.id: {id} has no transition table P. Without one there is no true model, and so no "
        f"exact regret. To learn on it all the same, use env=simulator env.id={id}. Or log its "
        "steps as a table with the columns state, action, next_state, reward and done, and read "
        "that with env=table."
    )


def _read(env: Any, id: str) -> _Table:
    try:
        listed = env.P.items() if isinstance(env.P, dict) else enumerate(env.P)
        rows = [
            (state, action, *outcome)
            for state, actions in listed
            for action in range(len(actions))
            for outcome in actions[action]
            if outcome[0] != 0
        ]
        state, action, probability, successor, reward, ends = np.array(rows, dtype=float).T
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"env.id: {id} has no transition table P[state][action] of (probability, next state, "
            "reward, terminated), but a P of another form."
        ) from None
    state, action, successor = (column.astype(np.int64) for column in (state, action, successor))
    return _Table(state, action, probability, successor, reward, ends != 0)


def _check_play(
    wrapped: Any, owner: Any, table: _Table, start: Floats, id: str, is_its_start: bool
) -> None:
    """Play the least tried actions. Each step must be a row of the table, and each start its own.

    A wrapper may rename the observations, so the state is what the table's owner last gave.
    """
    rows = defaultdict(list)
    for state, action, _, *outcome in zip(*(column.tolist() for column in table), strict=True):
        rows[state, action].append(outcome)
    given, tries = _noting_observations(owner), Counter[tuple[int, int]]()
    with on_trial(copy := Copy(wrapped, id)), suppress(NotImplementedError):  # only a table
        left = 0
        for _ in range(_CHECKED_STEPS):
            if not left:
                copy.reset()
                state, left = given[-1], _CHECKED_EPISODE
                if not isinstance(state, int | np.integer):
                    return  # its table numbers the states in its own way
                if is_its_start and not (0 <= state < len(start) and start[state]):
                    raise _not_followed(id, f"reset() gave the state {state}, which is no start")
            actions = [(state, action) for action in copy.allowed if (state, action) in rows]
            if not actions:  # which is refused with the rest of the table
                return
            tries[pair := min(actions, key=tries.__getitem__)] += 1
            answer, state = copy.step(pair[1]), given[-1]
            if not any(
                (to, ends) == (state, answer.terminated)
                and math.isclose(reward, answer.reward, rel_tol=1e-6)
                for to, reward, ends in rows[pair]
            ):
                found = f"state {state} and the reward {answer.reward:g}"
                found += ", and ended the episode" * answer.terminated
                raise _not_followed(id, f"in state {pair[0]}, step({pair[1]}) gave {found}")
            left = 0 if answer.terminated or answer.truncated else left - 1


def _noting_observations(env: Any) -> list[Any]:
    """Return a list to which `env` adds each observation from now on."""
    given = []

    def noting(method: Callable[..., Any], *arguments: Any, **keys: Any) -> Any:
        given.append((answer := method(*arguments, **keys))[0])
        return answer

    env.reset, env.step = partial(noting, env.reset), partial(noting, env.step)
    return given


def _not_followed(id: str, what: str) -> InputError:
    return InputError(
        f"env.id: the table P of {id} does not describe how it plays: {what}. A wrapper may have "
        f"changed it. To learn on it as it plays, use env=simulator env.id={id}."
    )


def _live(table: _Table, start: Floats) -> Bools:
    """What an environment lists for a state in which the episode is already over plays no part."""
    order = np.argsort(table.state, kind="stable")  # each row is a pair with one outcome
    first_row = offsets(np.bincount(table.state, minlength=len(start)))
    graph = Graph(first_row, np.arange(len(order) + 1), table.next_state[order])
    return reachable(graph, ~table.ends[order], start > 0)


def _outcomes(table: _Table, wins: Bools, start: Floats, live: Bools, id: str) -> Columns:
    """An ending that is no win becomes an outcome for each start."""
    starts, restarts, index = np.flatnonzero(start), table.ends & ~wins, np.cumsum(live) - 1
    copies = np.where(restarts, len(starts), 1)
    check_size(int(live.sum()), int(copies.sum()), f"env.id={id}")
    rows = np.repeat(np.arange(len(wins)), copies)
    successor = np.where(wins, GOAL, index[table.next_state])[rows]
    probability = table.probability[rows]
    successor[restarts[rows]] = np.tile(index[starts], restarts.sum())
    probability[restarts[rows]] *= np.tile(start[starts], restarts.sum())
    return index[table.state[rows]], table.action[rows], successor, probability, table.reward[rows]


def with_booleans(id: str, kwargs: dict[str, Any]) -> dict[str, Any]:
    """Read yes and no where the environment wants a boolean. To Python, the text "no" is true."""
    if not kwargs:
        return {}
    read = dict(kwargs)
    classes: Any = type(make_environment(id, kwargs).unwrapped).__mro__
    for key, parameter in (p for c in classes for p in signature(c.__init__).parameters.items()):
        is_boolean = isinstance(parameter.default, bool) or parameter.annotation in (bool, "bool")
        if key in kwargs and is_boolean:
            read[key] = truth(str(kwargs[key]))
            if read[key] is None:
                raise InputError(f"env.kwargs.{key} must be true or false, not {kwargs[key]!r}.")
    return read


def make_environment(id: str, kwargs: dict[str, Any]) -> Any:
    try:
        import gymnasium
    except ImportError:
        raise InputError("Gymnasium needs the extra `gym`: pip install '.[gym]'.") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            return gymnasium.make(id, **kwargs)
    except Exception as error:
        raise InputError(f"env.id: Gymnasium cannot make {id}: {error}") from None


def _start(env: Any, id: str, given: Start, states: int) -> Floats:
    if given is not None:
        shares = given if isinstance(given, dict) else dict.fromkeys(given, 1.0)
        if unknown := shares.keys() - set(map(str, range(states))):
            raise InputError(
                f"env.start: {id} has the states 0 to {states - 1}, not {min(unknown)}."
            )
        chosen = np.array([shares.get(str(state), 0.0) for state in range(states)])
        if not chosen.any():
            raise InputError("env.start names no state with a positive weight.")
        return chosen / chosen.sum()
    for layer, name in product(layers(env), ("initial_state_distrib", "isd")):
        weights = getattr(layer, name, None)
        # A wrapper with a table of its own may number the states anew.
        if weights is not None and (layer is env or len(weights) == states):
            return np.asarray(weights, dtype=float) / np.sum(weights)
    seen = {int(env.reset(seed=seed)[0]) for seed in range(_RESETS)}
    if len(seen) > 1:
        listed = str(sorted(seen)).replace(" ", "")
        raise InputError(
            f"env.id: {id} starts at random, and has no initial_state_distrib. Set env.start. If "
            f"the starts that were seen are equally likely, that is 'env.start={listed}'."
        )
    return (np.arange(states) == seen.pop()).astype(float)


def _goal_states(env: Any, id: str, goal: list[str] | None, finals: Ints, rewards: Floats) -> Ints:
    """`finals` and `rewards` have an entry for each transition that ends an episode."""
    if not len(finals):
        raise InputError(
            f"env.id: no episode of {id} ever terminates, so it has no goal. Set env.discount."
        )
    if goal:
        known = [str(state) for state in np.unique(finals)]
        if unknown := [name for name in goal if str(name) not in known]:
            raise InputError(
                f"env.goal: no episode of {id} ends in {listing(unknown)}. They end in "
                f"{listing(known, 20)}."
            )
        return np.array([int(name) for name in goal])
    if type(env.unwrapped).__name__ == "FrozenLakeEnv":  # whose holes may pay as much as its goal
        return np.flatnonzero(env.unwrapped.desc.ravel() == b"G")
    return finals[rewards == rewards.max()]


def _notes(wrapped: Any, id: str, failures: Ints) -> list[str]:
    notes = []
    if len(failures):
        notes.append(
            f"{id}: endings in {listing(map(str, failures))} are taken as failures, which lead "
            "back to the start. env.goal names the final states that are goals."
        )
    if limit := wrapped.spec.max_episode_steps:
        notes.append(f"{id}: its time limit of {limit:,} steps has no effect here.")
    return notes
