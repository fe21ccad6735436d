"""A problem from a Gymnasium environment that publishes its transition table `P`."""

import inspect
import warnings
from typing import Any, Literal

import numpy as np

from sspreg.errors import InputError, listing
from sspreg.formats.numbers import truth
from sspreg.numerics.arrays import Floats, Ints, offsets
from sspreg.numerics.graph import Graph, reachable
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP, check_size
from sspreg.schema import NonNegative

_RESETS = 200
_REMAKES = 2


def from_gymnasium(
    id: str,
    kwargs: dict[str, Any] | None = None,
    cost: Literal["reward", "steps"] = "reward",
    give_up_cost: NonNegative | None = None,
    goal: list[str] | None = None,
) -> SSP:
    """An ending in one of the `goal` states reaches the goal, and any other restarts.

    By default those are the states that a best-paid ending enters. A step costs minus its reward,
    or with `cost="steps"` 1.
    """
    kwargs = _with_booleans(id, kwargs or {})
    wrapped = _make(id, kwargs)
    env = wrapped.unwrapped
    if hasattr(env, "P") and any(
        repr(_make(id, kwargs).unwrapped.P) != repr(env.P) for _ in range(_REMAKES)
    ):
        raise InputError(
            f"env.kwargs: {id} is another problem each time it is made. Fix it by its keys; for a "
            "lake, give the map, as in 'env.kwargs.desc=[SFF,FHF,FFG]', or a map_name."
        )
    try:
        listed = env.P.items() if isinstance(env.P, dict) else enumerate(env.P)
        table = np.array(
            [
                (state, action, *outcome)
                for state, actions in listed
                for action in range(len(actions))
                for outcome in actions[action]
                if outcome[0] != 0
            ],
            dtype=float,
        )
        state, action, probability, successor, reward, ends = table.T
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"env.id: {id} has no transition table P[state][action] of (probability, next state, "
            "reward, terminated), so it cannot be solved exactly."
        ) from None
    state, action, successor = (column.astype(np.int64) for column in (state, action, successor))
    start = _start(env, id, int(max(state.max(), successor.max())) + 1)

    # What an environment lists for a state in which the episode is already over plays no part.
    order = np.argsort(state, kind="stable")  # each row is a pair with one outcome
    first_row = offsets(np.bincount(state, minlength=len(start)))
    graph = Graph(first_row, np.arange(len(state) + 1), successor[order])
    live = reachable(graph, ends[order] == 0, start > 0)
    state, action, probability, successor, reward, ends = (
        column[live[state]] for column in (state, action, probability, successor, reward, ends != 0)
    )
    wins = ends & np.isin(successor, _goal_states(env, id, goal, successor[ends], reward[ends]))
    if cost == "reward" and reward.max() > 0:
        raise InputError(
            f"env.cost: {id} has rewards up to {reward.max():g}, which would be negative costs. "
            "Use env.cost=steps."
        )
    notes = _notes(wrapped, id, np.unique(successor[ends & ~wins]))
    costs = -reward if cost == "reward" else np.ones(len(reward))
    starts, restarts, index = np.flatnonzero(start), ends & ~wins, np.cumsum(live) - 1
    copies = np.where(restarts, len(starts), 1)
    check_size(int(live.sum()), int(copies.sum()), f"env.id={id}")
    rows = np.repeat(np.arange(len(state)), copies)
    successor, probability = np.where(wins, GOAL, index[successor])[rows], probability[rows]
    successor[restarts[rows]] = np.tile(index[starts], restarts.sum())
    probability[restarts[rows]] *= np.tile(start[starts], restarts.sum())
    outcomes = index[state[rows]], action[rows], successor, probability, costs[rows]
    names = [str(number) for number in np.flatnonzero(live)]
    return assemble(
        id, outcomes, start[live], state_names=names, give_up_cost=give_up_cost, numbered=True
    ).noting(*notes)


def _with_booleans(id: str, kwargs: dict[str, Any]) -> dict[str, Any]:
    """Read yes and no where the environment wants a boolean. To Python, the text "no" is true."""
    read = dict(kwargs)
    classes: Any = type(_make(id, kwargs, check=False).unwrapped).__mro__ if kwargs else ()
    for key, parameter in (
        p for c in classes for p in inspect.signature(c.__init__).parameters.items()
    ):
        if key in kwargs and (
            isinstance(parameter.default, bool) or parameter.annotation in (bool, "bool")
        ):
            read[key] = truth(str(kwargs[key]))
            if read[key] is None:
                raise InputError(f"env.kwargs.{key} must be true or false, not {kwargs[key]!r}.")
    return read


def _make(id: str, kwargs: dict[str, Any], check: bool = True) -> Any:
    try:
        import gymnasium
    except ImportError:
        raise InputError("env=gymnasium needs the extra `gym`: pip install '.[gym]'.") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            env: Any = gymnasium.make(id, **kwargs)
    except Exception as error:
        raise InputError(f"env.id: Gymnasium cannot make {id}: {error}") from None
    if check and getattr(env.unwrapped, "fickle_passenger", False):
        raise InputError("env.kwargs: the table P does not describe a fickle_passenger.")
    layer = env
    while check and isinstance(layer, gymnasium.Wrapper):
        if isinstance(layer, gymnasium.RewardWrapper | gymnasium.ActionWrapper):
            raise InputError(
                f"env.id: the wrapper {type(layer).__name__} of {id} changes its rewards or "
                "actions, so the table P does not describe it."
            )
        layer = layer.env
    return env


def _start(env: Any, id: str, states: int) -> Floats:
    for name in ("initial_state_distrib", "isd"):
        if (weights := getattr(env, name, None)) is not None:
            return np.asarray(weights, dtype=float) / np.sum(weights)
    seen = {int(env.reset(seed=seed)[0]) for seed in range(_RESETS)}
    if len(seen) > 1:
        raise InputError(f"env.id: {id} starts at random, and has no initial_state_distrib.")
    return (np.arange(states) == seen.pop()).astype(float)


def _goal_states(env: Any, id: str, goal: list[str] | None, finals: Ints, rewards: Floats) -> Ints:
    """`finals` and `rewards` have an entry for each transition that ends an episode."""
    if not len(finals):
        raise InputError(f"env.id: no episode of {id} ever terminates, so it has no goal.")
    if goal:
        known = [str(state) for state in np.unique(finals)]
        if unknown := [name for name in goal if str(name) not in known]:
            raise InputError(
                f"env.goal: no episode of {id} ends in {listing(unknown)}. They end in "
                f"{listing(known, 20)}."
            )
        return np.array([int(name) for name in goal])
    if type(env).__name__ == "FrozenLakeEnv":  # whose holes may pay as much as its goal
        return np.flatnonzero(env.desc.ravel() == b"G")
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
