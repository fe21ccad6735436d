"""A problem from a model that Storm has built."""

from pathlib import Path
from typing import Any

import numpy as np

from sspreg.errors import InputError, listing
from sspreg.formats.storm.programs import storm_model
from sspreg.numerics.arrays import Floats, Ints, owners
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP
from sspreg.schema import NonNegative


def read_storm(
    path: Path,
    goal: str | None = None,
    reward: str | None = None,
    constants: dict[str, Any] | None = None,
    give_up_cost: NonNegative | None = None,
) -> SSP:
    """`goal` is a label or an expression. A step costs the reward model `reward`, or else 1."""
    path = Path(path)
    model, goals = storm_model(path, goal, reward, constants or {})
    matrix, states = model.transition_matrix, model.nr_states
    first_pair = np.array([*map(matrix.get_row_group_start, range(states)), matrix.nr_rows])
    sizes = [len(matrix.get_row(row)) for row in range(matrix.nr_rows)]
    entries = np.array([(entry.column, entry.value) for entry in matrix])
    pair, owner = np.repeat(np.arange(len(sizes)), sizes), owners(first_pair)
    is_goal, starts = np.zeros((2, states), bool)
    is_goal[list(goals)], starts[list(model.initial_states)] = True, True
    if (starts & is_goal).any():
        raise InputError(f"{path}: env.goal={goal} holds in an initial state.")
    cost = _costs(path, model, reward, owner)
    index, live = np.where(is_goal, GOAL, np.cumsum(~is_goal) - 1), ~is_goal[owner[pair]]
    pair, (successor, probability) = pair[live], entries[live].T
    if cost[pair].min() < 0:
        raise InputError(
            f"{path}: the reward model '{reward}' has the value {cost[pair].min():g}, and a cost "
            f"cannot be negative. The file offers {listing(model.reward_models)}."
        )
    action, labels = _actions(model, first_pair)
    kept = np.flatnonzero(~is_goal).tolist()
    valuations = model.state_valuations if model.has_state_valuations() else None
    problem = assemble(
        path.name,
        (index[owner[pair]], action[pair], index[successor.astype(int)], probability, cost[pair]),
        starts[~is_goal],
        state_names=[_valuation(valuations.to_string(s)) if valuations else str(s) for s in kept],
        action_names=labels,
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
    )
    if starts.sum() > 1:
        return problem.noting(f"{path}: each of {starts.sum():,} initial states is equally likely.")
    return problem


def _costs(path: Path, model: Any, reward: str | None, owner: Ints) -> Floats:
    """Return each pair's cost. Rewards on transitions count by their mean."""
    if reward is None:
        return np.ones(len(owner))
    rewards = model.reward_models[reward if reward in model.reward_models else ""]
    cost = np.zeros(len(owner))
    if rewards.has_transition_rewards:
        rewards.reduce_to_state_based_rewards(model.transition_matrix, False)
    if rewards.has_state_rewards:
        cost += np.array(rewards.state_rewards)[owner]
    if rewards.has_state_action_rewards:
        cost += np.array(rewards.state_action_rewards)
    return cost


def _actions(model: Any, first_pair: Ints) -> tuple[Ints, list[str]]:
    """Name each choice by its place in its state, followed by its label if it has one."""
    place = np.arange(first_pair[-1]) - first_pair[owners(first_pair)]
    labelling = model.choice_labeling if model.has_choice_labeling() else None
    words = [
        "",
        *(sorted(w for w in labelling.get_labels() if not w.isdecimal()) if labelling else ()),
    ]
    word = np.zeros(len(place), np.int64)
    for index, label in enumerate(words[1:], start=1):
        word[list(labelling.get_choices(label))] = index  # type: ignore[union-attr]
    codes, action = np.unique(place * len(words) + word, return_inverse=True)
    return action, [f"{code // len(words)} {words[code % len(words)]}".strip() for code in codes]


def _valuation(text: str) -> str:
    return "".join(text.strip("[]").split())
