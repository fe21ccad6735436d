"""A problem from PPDDL, the language of the probabilistic planning competitions."""

from pathlib import Path

import numpy as np

from sspreg.envs.formats.ppddl.definitions import read_task
from sspreg.envs.formats.ppddl.language import (
    GOAL_ACHIEVED,
    REWARD,
    TOTAL_COST,
    TOTAL_TIME,
    Atom,
    Number,
    Task,
)
from sspreg.envs.formats.ppddl.search import Space, World, explore
from sspreg.envs.formats.ppddl.usage import usage_of
from sspreg.problem.assembly import assemble
from sspreg.problem.conversion import COSTS, Objective
from sspreg.problem.model import GOAL, SSP, new_name
from sspreg.support.errors import InputError, in_words
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.schema import NonNegative, Probability


def read_ppddl(
    path: Path,
    domain: Path | None = None,
    give_up_cost: NonNegative | None = None,
    discount: Probability | None = None,
) -> SSP:
    """A step costs what it does to the metric. If no action does anything to it, a step costs 1."""
    task = read_task(path := Path(path), domain)
    used = usage_of(task)
    weights, notes = _weights(task, used.updated)
    try:
        space = explore(World(task, used, weights), str(path))
    except OverflowError as cause:
        raise InputError(f"{path}: the problem is too large: {cause}.") from None

    def weight(name: str) -> float:
        return float(weights.get(Atom(name, ()), 0))

    cost = space.cost + weight(TOTAL_TIME)
    on_arrival = weight(REWARD) * space.goal_reward + weight(GOAL_ACHIEVED) * (space.next_state < 0)
    priced = [str(a) for a in weights if a.name in (*used.updated, TOTAL_TIME, GOAL_ACHIEVED)]
    # With costs alone, every episode reaches the goal, and the goal's reward is the same for all.
    has_gains = bool(discount is not None or weight(GOAL_ACHIEVED) or (cost < 0).any())
    if has_gains:
        cost = cost + on_arrival
    elif on_arrival.any():
        notes.append("the goal's reward plays no part, as every episode gets there.")
    if not priced and not cost.any():
        cost = np.ones(len(cost))
        notes.append("no action has a cost, so a step costs 1.")

    ended = _without_actions(space) if has_gains and give_up_cost is None else space.arrived
    problem = _assembled(path, space, cost, ended, give_up_cost, discount, has_gains)
    starts = np.count_nonzero(space.start)
    return problem.noting(*(f"{path}: {note}" for note in notes)).read_as(
        f"A step counts by what it does to {in_words(priced)}." if priced else "",
        f"Play starts in {'the state' if starts == 1 else f'one of the {starts:,} states'} that "
        ":init gives, and ends where :goal holds"
        + (", or where no action applies." if len(ended) > len(space.arrived) else "."),
    )


def _weights(task: Task, updated: set[str]) -> tuple[dict[Atom, Number], list[str]]:
    """Return what each function's growth by 1 costs, and a note if that is not plain."""
    if task.metric is not None:
        return task.metric, []
    if REWARD not in updated and TOTAL_COST in updated:
        return {Atom(TOTAL_COST, ()): 1}, []
    note = "there is no :metric, so only (reward) counts, and not (total-cost)."
    return {Atom(REWARD, ()): -1}, [note] if TOTAL_COST in updated else []


def _without_actions(space: Space) -> Ints:
    return np.setdiff1d(np.arange(len(space.start)), space.state)


def _assembled(
    path: Path,
    space: Space,
    cost: Floats,
    ended: Ints,
    give_up_cost: float | None,
    discount: float | None,
    has_gains: bool,
) -> SSP:
    """The states `ended` get one action, which ends the episode for nothing."""
    steps = *space[:4], -cost if has_gains else cost
    stays = np.broadcast_arrays(ended, len(space.action_names), GOAL, 1.0, 0.0)
    state, action, successor, chance, pay = map(np.append, steps, stays)
    return assemble(
        path.name,
        (state, action, successor, chance, pay),
        space.start,
        state_names=space.state_names,
        action_names=[*space.action_names, new_name("stay", space.action_names, False)],
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
        objective=Objective(True, discount) if has_gains else COSTS,
    )
