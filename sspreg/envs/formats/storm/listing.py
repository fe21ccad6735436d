"""From Storm's sparse model to plain arrays."""

import re
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from sspreg.envs.formats.storm.files import IN_RANGE, STEPS, Built, Request
from sspreg.support.errors import InputError, listing
from sspreg.support.numerics.arrays import Bools, Floats, Ints, offsets, owners

_ADDED = re.compile(rf"{IN_RANGE}|_OutOfBoundsBit")  # the variables that watch for a bad update


@dataclass(frozen=True)
class Listing:
    """A model's states, pairs and outcomes, numbered as Storm numbers them."""

    first_pair: Ints
    first_outcome: Ints
    next_state: Ints
    probability: Floats
    cost: Floats  # of each pair
    action: Ints  # of each pair: an index into `action_names`
    action_names: list[str]
    state_names: list[str]
    goals: Bools
    failures: Bools  # where the property is lost before the goal
    starts: Bools
    request: Request
    notes: list[str]


def list_model(built: Built) -> Listing:
    request, model, matrix = built.request, built.model, built.model.transition_matrix
    first_pair = np.array(
        [*map(matrix.get_row_group_start, range(model.nr_states)), matrix.nr_rows]
    )
    sizes = np.fromiter((len(matrix.get_row(row)) for row in range(matrix.nr_rows)), np.int64)
    cells = chain.from_iterable((entry.column, entry.value) for entry in matrix)
    next_state, probability = np.fromiter(cells, float, 2 * sizes.sum()).reshape(-1, 2).T
    goals, starts = _holds(model, built.goal), np.zeros(model.nr_states, bool)
    starts[list(model.initial_states)] = True
    alive = _holds(model, built.within) if built.within else np.ones(model.nr_states, bool)
    cost = _costs(request, built, owners(first_pair), goals)
    action, action_names = _actions(built, first_pair)
    return Listing(
        first_pair=first_pair,
        first_outcome=offsets(sizes),
        next_state=next_state.astype(np.int64),
        probability=probability.copy(),
        cost=cost,
        action=action,
        action_names=action_names,
        state_names=_state_names(model),
        goals=goals,
        failures=~alive & ~goals,
        starts=starts,
        request=request,
        notes=[f"{request.path}: {note}" for note in _overlaps(model)],
    )


def _holds(model: Any, formula: Any) -> Bools:
    import stormpy

    result = stormpy.model_checking(model, stormpy.developer.Property("goal", formula, set()))
    holds = np.zeros(model.nr_states, bool)
    holds[list(result.get_truth_values_vector())] = True
    return holds


def _costs(request: Request, built: Built, owner: Ints, goals: Bools) -> Floats:
    """Return each pair's cost. Rewards on transitions count by their mean."""
    name, models = request.reward, built.model.reward_models
    if name is None:
        if built.offered and not (request.property or request.by_steps):
            raise InputError(
                f"{request.path}: it has the rewards {listing(dict.fromkeys(built.offered))}. "
                f"Choose one with env.reward, or count the steps with 'env.reward={STEPS}'."
            )
        # JANI counts a step as the reward 1, which may be paid both on the step and on leaving.
        step = 2.0 if all(how in (request.counted or "") for how in ("steps", "exit")) else 1.0
        return np.full(len(owner), step)
    if not models:  # a file of rewards with no entry
        return np.zeros(len(owner))
    rewards = models[name if name in models else ""]
    if rewards.has_transition_rewards:
        rewards.reduce_to_state_based_rewards(built.model.transition_matrix, False)
    of_state, of_step = np.zeros((2, len(owner)))
    counted = "steps exit" if request.counted is None else request.counted
    if rewards.has_state_rewards and "exit" in counted:
        of_state += np.array(rewards.state_rewards)[owner]
    if rewards.has_state_action_rewards and "steps" in counted:
        of_step += np.array(rewards.state_action_rewards)
    cost, live = of_state + of_step, ~goals[owner]
    if (least := cost[live].min(initial=0)) < 0:
        raise InputError(
            f"{request.path}: the reward model '{name}' has the value {least:g}, and a cost "
            f"cannot be negative. The file offers {listing(built.offered)}."
        )
    # PRISM adds the two by definition. In JANI, a property says which of them count.
    is_open = request.path.suffix.lower() == ".jani" and not (request.property or request.counted)
    if is_open and of_state[live].any() and of_step[live].any():
        raise InputError(
            f"{request.path}: '{name}' is paid both on steps and on leaving states. Say "
            f"which count, by env.property or by env.reward={name}:steps, :exit or :steps+exit."
        )
    return cost


def _actions(built: Built, first_pair: Ints) -> tuple[Ints, list[str]]:
    """Name each choice by its place in its state, followed by its label if it has one."""
    place = np.arange(first_pair[-1]) - first_pair[owners(first_pair)]
    model, words, word = built.model, [""], np.zeros(len(place), np.int64)
    if built.actions:
        words += sorted(set(built.actions.values()))
        number = {name: index for index, name in enumerate(words)}
        for (state, own), name in built.actions.items():
            word[first_pair[state] + own] = number[name]
    if model.has_choice_labeling():
        for label in sorted(model.choice_labeling.get_labels()):
            if not label.isdecimal():
                word[list(model.choice_labeling.get_choices(label))] = len(words)
                words.append(label)
    codes, action = np.unique(place * len(words) + word, return_inverse=True)
    return action, [f"{code // len(words)} {words[code % len(words)]}".strip() for code in codes]


def _state_names(model: Any) -> list[str]:
    """Name each state by its variables, as in `lit&!open&x=2`, or else by its number."""
    if not model.has_state_valuations():
        return [str(state) for state in range(model.nr_states)]
    valuations = model.state_valuations
    booleans = [v for v in valuations.get_all_variables() if v.has_boolean_type()]
    booleans.sort(key=lambda variable: variable.offset)
    truths = {variable.name: valuations.get_boolean_values(variable) for variable in booleans}
    names = []
    for state in range(model.nr_states):
        parts = "".join(valuations.to_string(state).strip("[]").split()).split("&")
        true = (name for name, holds in truths.items() if holds.get(state))
        parts = [part or next(true, "") for part in parts]  # Storm leaves the true ones blank
        names.append("&".join(part for part in parts if not _ADDED.search(part)))
    return names


def _overlaps(model: Any) -> list[str]:
    label = "overlap_guards"
    if not model.labeling.contains_label(label):
        return []
    count = len(list(model.labeling.get_states(label)))
    note = (
        f"several commands are enabled in {count:,} of this chain's states, and are equally likely."
    )
    return [note] if count else []
