"""Rewards and discounts as the costs of an SSP. docs/rewards.md has the reasons.

Every policy's expected reward is an offset minus its expected cost, so gaps and regret are the same
in both. `top` is the largest reward, or 0 if that is negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import eye_array
from scipy.sparse.linalg import spsolve

from sspreg.problem.model import GOAL, SSP, new_name
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, argmin_by_row
from sspreg.support.numerics.graph import can_reach, reachable, staying


@dataclass(frozen=True)
class Objective:
    """What the numbers on a problem's outcomes are, and how they add up."""

    rewards: bool = False
    discount: float | None = None  # 1 allows positive rewards anywhere, if every policy ends
    has_prize: bool = False  # whether an ending pays, even if that is eaten up by its step's cost

    @property
    def discounts(self) -> bool:
        return self.discount is not None and self.discount < 1


COSTS = Objective()


class Change(NamedTuple):
    how: str
    offsets: Floats | None
    outcomes: list[NDArray[Any]]  # as `assemble` takes them; none if they stay as they are
    state_names: NDArray[Any]
    labels: list[str]


class Steps(NamedTuple):
    """The columns of some outcomes. A single number stands for a whole column."""

    state: Any
    action: Any
    next_state: Any
    probability: Any
    cost: Any

    def only(self, rows: Bools) -> "Steps":
        return Steps(*(column[rows] for column in self))


def joined(*parts: Sequence[ArrayLike]) -> list[NDArray[Any]]:
    """Return the columns of several sets of outcomes, one set after another."""
    whole = [[column.ravel() for column in np.broadcast_arrays(*part)] for part in parts]
    return [np.concatenate(columns) for columns in zip(*whole, strict=True)]


def converted(problem: SSP, objective: Objective) -> Change:
    """`problem` has minus the rewards as its costs, so some may be negative."""
    gains = objective.has_prize or bool((problem.cost < 0).any())
    if not (gains or objective.discounts):
        how = "a step costs minus its reward, so regret is reward that was lost"
        offsets = np.zeros(problem.states) if objective.rewards else None
        return Change(how if objective.rewards else "", offsets, [], problem.state_names, [])
    reached = reachable(problem.graph, np.ones(problem.pairs, bool), problem.start > 0)
    if (idle := reached & (np.diff(problem.first_pair) == 0)).any():
        raise InputError(
            f"{problem.name}: there are no actions in {listing(problem.state_names[idle])}. If "
            "episodes end there, name that with env.goal."
        )
    steps, labels = _steps(problem)
    live = reached[steps.state]
    steps = steps._replace(cost=np.where(live, steps.cost, 0))  # the rest will be dropped
    if objective.discount is not None and objective.discounts:
        change = _discounted(problem, steps, labels, objective.discount)
        return change if objective.rewards or gains else change._replace(offsets=None)
    spent = ~can_reach(problem.graph, np.bincount(steps.state, steps.cost != 0, problem.states) > 0)
    ends = np.append(spent, True)[steps.next_state]
    if not (early := (steps.cost < 0) & ~ends).any():
        return _paid_on_ending(problem, steps, labels, spent)
    endless = (staying(problem.graph, np.ones(problem.pairs, bool)))[problem.pair_of_outcome] & live
    if objective.discount == 1 and not endless.any():
        return _shaped(problem, steps, labels, reached)
    row = early.argmax()
    advice = "below 1" if endless.any() else "below 1, or to 1 for the plain total"
    raise InputError(
        f"{problem.name}: action {labels[steps.action[row]]} in state "
        f"'{problem.state_names[steps.state[row]]}' has the positive reward {-steps.cost[row]:g} "
        f"on a step that does not end the episode. Set env.discount {advice}."
    )


def _steps(problem: SSP) -> tuple[Steps, list[str]]:
    """Return a row for each outcome, and the labels of the actions, whose order is kept."""
    place = np.arange(problem.pairs) - problem.first_pair[problem.state_of_pair]
    keys = list(zip(place.tolist(), problem.action_names, strict=True))
    number = {key: index for index, key in enumerate(sorted(set(keys)))}
    pair = problem.pair_of_outcome
    state = problem.state_of_pair[pair]
    action = np.array([number[key] for key in keys])[pair]
    next_state = np.where(problem.next_state == problem.states, GOAL, problem.next_state)
    steps = Steps(state, action, next_state, problem.probability, problem.cost)
    return steps, [label for _, label in number]


def _top(steps: Steps) -> float:
    return max(0.0, -float(steps.cost.min()))


def _discounted(problem: SSP, steps: Steps, labels: list[str], discount: float) -> Change:
    """A step costs top − r, and ends the episode with the chance 1 − γ.

    What has ended earns 0 for ever, which costs `top` a step. So that needs a state of its own.
    """
    top, names = _top(steps), problem.state_names
    steps = steps._replace(cost=steps.cost + top)
    if top and (ends := steps.next_state == GOAL).any():
        ended = problem.states
        waiting = Steps(ended, len(labels), ended, 1.0, top)
        steps = steps._replace(next_state=np.where(ends, ended, steps.next_state))
        steps = Steps(*joined(steps, waiting))
        names = np.append(names, new_name("ended", names, problem.numbered[0]))
        labels = [*labels, "0" if problem.numbered[1] else "wait"]
    going = steps._replace(probability=discount * steps.probability)
    ending = steps._replace(next_state=GOAL, probability=(1 - discount) * steps.probability)
    priced = f"costs {top:g} minus its reward, and " if top else ""
    how = (
        f"a step {priced}ends the episode with the chance {1 - discount:.6g}, so regret is the "
        "discounted return that K fresh starts lose"
    )
    offsets = np.full(len(names), top / (1 - discount))
    return Change(how, offsets, joined(going, ending), names, labels)


def _paid_on_ending(problem: SSP, steps: Steps, labels: list[str], spent: Bools) -> Change:
    """Every ending costs top − r. Where play can earn 0 for ever, it may stop at the cost `top`.

    In a `spent` state nothing is ever earned or paid again, so stopping is all that is left.
    """
    top = _top(steps)
    ends = (steps.next_state == GOAL) | (steps.cost < 0)
    paying = np.bincount(problem.pair_of_outcome, steps.cost != 0, problem.pairs) > 0
    can_stop = spent.copy()
    can_stop[problem.state_of_pair[staying(problem.graph, ~paying)]] = True
    steps = steps._replace(
        next_state=np.where(ends, GOAL, steps.next_state), cost=steps.cost + top * ends
    )
    stops = Steps(np.flatnonzero(can_stop), len(labels), GOAL, 1.0, top)
    stop = new_name("stop", labels, problem.numbered[1])
    added = f", the added action '{stop}' stands for earning 0 for ever" if can_stop.any() else ""
    how = (
        f"an ending costs {top:g} minus its reward and any other step minus its own{added}, so "
        "regret is reward that was lost"
    )
    outcomes = joined(steps.only(~spent[steps.state]), stops)
    return Change(how, np.full(problem.states, top), outcomes, problem.state_names, [*labels, stop])


def _shaped(problem: SSP, steps: Steps, labels: list[str], reached: Bools) -> Change:
    """A step costs −r + Φ(s) − E Φ(next state), where Φ is `top` times the longest time left."""
    potential = _top(steps) * _longest_times(problem, reached)
    drop = potential[problem.state_of_pair] - problem.transitions @ np.append(potential, 0)
    cost = np.maximum(steps.cost + drop[problem.pair_of_outcome], 0)  # which only rounding is below
    how = (
        "a step costs minus its reward plus a shift that is worked out from the true transitions, "
        "so regret is reward that was lost, but a learner sees other numbers than the rewards"
    )
    return Change(how, potential, joined(steps._replace(cost=cost)), problem.state_names, labels)


def _longest_times(problem: SSP, reached: Bools) -> Floats:
    """Policy iteration for the most expected steps, where every policy ends."""
    moves, states = problem.transitions[:, :-1], np.flatnonzero(reached)
    pairs = np.flatnonzero(reached[problem.state_of_pair])
    moves, first = moves[pairs][:, states], np.searchsorted(pairs, problem.first_pair[states])
    policy, first_pair = first.copy(), np.append(first, len(pairs))
    while True:
        times = spsolve((eye_array(len(states)) - moves[policy]).tocsc(), np.ones(len(states)))
        ahead = moves @ np.atleast_1d(times)
        best = argmin_by_row(-ahead, first_pair)
        if not (better := ahead[best] > ahead[policy] * (1 + 1e-12)).any():
            break
        policy[better] = best[better]
    longest = np.zeros(problem.states)
    longest[states] = times
    return longest
