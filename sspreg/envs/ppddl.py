"""A problem from PPDDL, the language of the probabilistic planning competitions."""

import math
from pathlib import Path
from typing import NamedTuple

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
from sspreg.problem.conversion import COSTS, Objective, Steps, joined
from sspreg.problem.model import GOAL, SSP, new_name
from sspreg.support.errors import InputError, in_words
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.schema import NonNegative, Probability

_UNIT_COSTS = "no action has a cost, so a step costs 1."


def read_ppddl(
    path: Path,
    domain: Path | None = None,
    give_up_cost: NonNegative | None = None,
    discount: Probability | None = None,
) -> SSP:
    """A step costs what it does to the metric. docs/problems.md says when the goal pays."""
    task = read_task(path := Path(path), domain)
    used = usage_of(task)
    weights, notes = _weights(task, used.updated)
    try:
        space = explore(World(task, used, weights), str(path))
    except OverflowError as cause:
        raise InputError(f"{path}: the problem is too large: {cause}.") from None
    priced = [str(a) for a in weights if a.name in (*used.updated, TOTAL_TIME, GOAL_ACHIEVED)]
    reader = _Reader(path, space, priced, give_up_cost, discount)
    prices = _prices(task, space, weights)
    if task.goal is not False and not (len(space.arrived) or GOAL in space.next_state):
        notes.append("no state that can be reached satisfies :goal.")
    has_gains = (
        discount is not None
        or task.goal is False
        or Atom(GOAL_ACHIEVED, ()) in weights
        or (prices.step < 0).any()
        or len(np.unique(prices.of_goal)) > 1
    )
    try:
        problem = reader.with_gains(prices) if has_gains else reader.with_costs(prices)
    except InputError:  # the goal cannot surely be reached, so what it pays does matter
        if task.metric is None and not (task.has_rewards or priced or prices.of_goal.any()):
            prices = _prices(task, space, {Atom(GOAL_ACHIEVED, ()): -1})  # which is PPDDL's default
            notes.append("there is no :metric, so the value is the chance of reaching the goal.")
        if has_gains or give_up_cost is not None or not prices.of_goal.any():
            raise
        problem = reader.with_gains(prices)
    if priced and not problem.is_shifted and not has_gains and prices.of_goal.any():
        problem = _unless_a_risk_pays(problem, reader, prices)
    return problem.noting(*(f"{path}: {note}" for note in notes))


class _Prices(NamedTuple):
    """What is paid in the metric's terms. A gain is negative."""

    step: Floats  # for each outcome
    arrival: Floats  # likewise, and 0 unless it reaches the goal
    arrived: Floats  # for each start that satisfies the goal already
    of_goal: Floats  # all that the goal can pay, or what it would pay if it is out of reach


def _prices(task: Task, space: Space, weights: dict[Atom, Number]) -> _Prices:
    time, reward, achieved = (
        float(weights.get(Atom(name, ()), 0)) for name in (TOTAL_TIME, REWARD, GOAL_ACHIEVED)
    )
    arrival = reward * space.goal_reward + achieved * (space.next_state == GOAL)
    arrived = reward * space.arrived_reward + achieved
    of_goal = np.append(arrival[space.next_state == GOAL], arrived)
    if not len(of_goal) and task.goal is not False:
        stated = float(task.goal_reward) if isinstance(task.goal_reward, Number) else 0
        of_goal = np.array([reward * stated + achieved])
    return _Prices(space.cost + time, arrival, arrived, of_goal)


class _Reader(NamedTuple):
    """The two ways to make an SSP of a task's states."""

    path: Path
    space: Space
    priced: list[str]  # the functions of the metric that a step can change
    give_up_cost: float | None
    discount: float | None

    def with_costs(self, prices: _Prices) -> SSP:
        """The goal must surely be reached, so its reward is the same for every policy."""
        cost, notes = prices.step, []
        if prices.arrival.any():
            notes.append("the goal's reward plays no part, as every episode gets there.")
        if not self.priced:
            cost, notes = np.ones(len(cost)), [*notes, _UNIT_COSTS]
        return self._assembled(cost, [self._stay(self.space.arrived, GOAL, 0.0)], COSTS, notes)

    def with_gains(self, prices: _Prices) -> SSP:
        """The goal's reward counts, and an episode also ends where no action applies."""
        space, cost, notes = self.space, prices.step + prices.arrival, []
        stuck = np.setdiff1d(np.arange(len(space.start)), np.append(space.state, space.arrived))
        stuck = stuck if self.give_up_cost is None else stuck[:0]  # which is then their one action
        stays = [self._stay(space.arrived, GOAL, -prices.arrived), self._stay(stuck, GOAL, 0.0)]
        if not (self.priced or cost.any() or prices.of_goal.any()):
            cost, notes = np.ones(len(cost)), [_UNIT_COSTS]
            if self.discount is not None and self.discount < 1:  # or failing would be cheapest
                stays[1] = self._stay(stuck, stuck, -1.0)
        elif len(stuck) and (prices.step > 0).any():
            notes.append("where no action applies, nothing more is paid, so a dead end is cheap.")
        objective = Objective(True, self.discount, has_prize=bool((prices.of_goal < 0).any()))
        return self._assembled(-cost, stays, objective, notes)

    def _stay(self, states: Ints, next_state: Ints | int, pay: Floats | float) -> Steps:
        """Return the one outcome of an action `stay`, which these states get."""
        action = len(self.space.action_names)
        return Steps(*np.broadcast_arrays(states, action, next_state, 1.0, pay))

    def _assembled(
        self, pay: Floats, stays: list[Steps], objective: Objective, notes: list[str]
    ) -> SSP:
        space = self.space
        give_up_cost = None
        if self.give_up_cost is not None:  # which cannot spare a start at the goal its payment
            give_up_cost = np.full(len(space.start), self.give_up_cost)
            give_up_cost[space.arrived] = np.maximum(self.give_up_cost, -stays[0].cost)
        problem = assemble(
            self.path.name,
            Steps(*joined((*space[:4], pay), *stays)),
            space.start,
            state_names=space.state_names,
            action_names=[*space.action_names, new_name("stay", space.action_names, False)],
            locate=lambda _: str(self.path),
            give_up_cost=give_up_cost,
            objective=objective,
        )
        starts = np.count_nonzero(space.start)
        ends_stuck = any(GOAL in stay.next_state for stay in stays[1:])
        return problem.noting(*(f"{self.path}: {note}" for note in notes)).read_as(
            f"A step counts by what it does to {in_words(self.priced)}." if self.priced else "",
            f"Play starts in {'the state' if starts == 1 else f'one of the {starts:,} states'} "
            "that :init gives, and ends where :goal holds"
            + (", or where no action applies." if ends_stuck else "."),
        )


def _unless_a_risk_pays(sure: SSP, reader: _Reader, prices: _Prices) -> SSP:
    """The goal's reward counts, unless the metric's best policy surely gets it anyway."""
    from sspreg.problem.solver import solve

    if not (sure.dead_ends or sure.give_up or (sure.cost == 0).any()):
        return sure
    whole, prize = reader.with_gains(prices), -prices.of_goal[0]
    best, sure_cost = solve(whole).optimal_value, solve(sure).optimal_cost
    return sure if math.isclose(prize - (best or 0), sure_cost, rel_tol=1e-9) else whole


def _weights(task: Task, updated: set[str]) -> tuple[dict[Atom, Number], list[str]]:
    """Return what each function's growth by 1 costs, and a note if that is not plain."""
    if task.metric is not None:
        return task.metric, []
    if REWARD not in updated and TOTAL_COST in updated:
        return {Atom(TOTAL_COST, ()): 1}, []
    note = "there is no :metric, so only (reward) counts, and not (total-cost)."
    return {Atom(REWARD, ()): -1}, [note] if TOTAL_COST in updated else []
