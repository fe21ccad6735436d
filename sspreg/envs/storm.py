"""A problem from a model that Storm has built."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from sspreg.envs.formats.storm.files import STEPS, Request
from sspreg.envs.formats.storm.process import read_model
from sspreg.problem.assembly import assemble, without_goals
from sspreg.problem.conversion import Objective
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import owners
from sspreg.support.schema import NonNegative, check_value


def read_storm(
    path: Path,
    goal: str | None = None,
    reward: str | None = None,
    constants: dict[str, Any] | None = None,
    give_up_cost: NonNegative | None = None,
    property: str | None = None,
    properties: Path | None = None,
) -> SSP:
    """`goal` is a label or an expression. A step costs the reward model `reward`, or else 1.

    A `property` says both. If it asks for a chance, reaching the goal has the reward 1.
    """
    path = Path(path)
    if property is not None and (goal, reward) != (None, None):
        raise InputError(
            "env.property gives the goal and the reward. Leave out env.goal and env.reward."
        )
    if properties is not None and property is None:
        raise InputError(f"Choose a property of {properties} with env.property.")
    name, _, counted = (reward or "").partition(":")  # as in price:steps+exit
    check_value(counted or "steps", Literal["steps", "exit", "steps+exit"], "After :, env.reward")
    keys = None if reward in (None, STEPS) else name, constants or {}, property, properties
    model = read_model(Request(path, goal, *keys, reward == STEPS, counted=counted or None))
    pair, owner = owners(model.first_outcome), owners(model.first_pair)
    chance = model.request.chance
    pay = model.goals[model.next_state] if chance else model.cost[pair]
    outcomes, start, kept = without_goals(
        (owner[pair], model.action[pair], model.next_state, model.probability, pay),
        model.starts.astype(float),
        model.goals | model.failures,
        pay=model.goals & chance,
    )
    notes = list(model.notes)
    if (starts := model.starts.sum()) > 1:
        notes.append(
            f"{path}: each of {starts:,} initial states is equally likely, so the answer is "
            "their mean."
        )
    problem = assemble(
        path.name,
        outcomes,
        start,
        state_names=[model.state_names[state] for state in kept],
        action_names=model.action_names,
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
        objective=Objective(rewards=chance),
    )
    over_starts = model.request.over_starts if starts > 1 else None
    problem = replace(problem, over_starts=over_starts)
    return problem.noting(*notes).read_as(*_reading(model.request, int(starts)))


def _reading(request: Request, starts: int) -> Iterator[str]:
    if request.property:
        yield f"Property '{request.property}' is {request.asked}."
    if request.chance:
        yield "Reaching the goal earns 1."
    elif request.reward is not None:
        yield f"The reward model '{request.reward}' gives the costs."
    else:
        yield "The cost is the number of steps."
    place = "the initial state" if starts == 1 else f"one of the {starts:,} initial states"
    failing = f", or where {request.within} does not" if request.within else ""
    yield f"Play starts in {place}, and ends where {request.goal} holds{failing}."
