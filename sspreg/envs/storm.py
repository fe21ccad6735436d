"""A problem from a model that Storm has built."""

from pathlib import Path
from typing import Any

import numpy as np

from sspreg.errors import InputError
from sspreg.formats.storm.files import Request
from sspreg.formats.storm.process import read_model
from sspreg.numerics.arrays import owners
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
    model = read_model(Request(path, goal, reward, constants or {}))
    goals, starts = model.goals, model.starts
    if (starts & goals).any():
        raise InputError(f"{path}: env.goal={goal} holds in an initial state.")
    pair, owner = owners(model.first_outcome), owners(model.first_pair)
    index, live = np.where(goals, GOAL, np.cumsum(~goals) - 1), ~goals[owner[pair]]
    pair, successor = pair[live], index[model.next_state[live]]
    notes = list(model.notes)
    if starts.sum() > 1:
        notes.append(f"{path}: each of {starts.sum():,} initial states is equally likely.")
    return assemble(
        path.name,
        (
            index[owner[pair]],
            model.action[pair],
            successor,
            model.probability[live],
            model.cost[pair],
        ),
        starts[~goals],
        state_names=[model.state_names[state] for state in np.flatnonzero(~goals)],
        action_names=model.action_names,
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
    ).noting(*notes)
