"""A problem from PPDDL, the language of the probabilistic planning competitions."""

from array import array
from pathlib import Path

import numpy as np

from sspreg.errors import InputError
from sspreg.formats.planning import State, Task
from sspreg.formats.waiting import Heartbeat
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL, SSP, check_size
from sspreg.schema import NonNegative


def read_ppddl(
    path: Path, domain: Path | None = None, give_up_cost: NonNegative | None = None
) -> SSP:
    """A step costs what it adds to total-cost or takes from reward; if no action does that, 1."""
    path = Path(path)
    try:
        task = Task(path, domain)
        states, labels, rows = _explore(task, path)
    except InputError:
        raise
    except KeyError as error:
        name = error.args[0]
        cause = f"'{name}' is not declared" if isinstance(name, str) else "a number has no value"
        raise InputError(f"{path}: it cannot be grounded: {cause}.") from None
    except (ArithmeticError, AssertionError, ValueError) as error:
        raise InputError(f"{path}: it cannot be grounded: {error}.") from None
    shared = frozenset.intersection(*(state.atoms for state in states))
    state, action, successor, chance, cost = np.array(rows).reshape(-1, 5).T
    notes = [] if task.has_costs else [f"{path}: no action has a cost, so a step costs 1."]
    if task.has_goal_reward:
        notes.append(f"{path}: the goal's reward plays no part, as every episode gets there.")
    return assemble(
        path.name,
        (state, action, successor, chance, cost),
        np.arange(len(states)) == 0,
        state_names=[task.name(state, shared) for state in states],
        action_names=labels,
        locate=lambda _: str(path),
        give_up_cost=give_up_cost,
    ).noting(*notes)


def _explore(task: Task, path: Path) -> tuple[list[State], list[str], "array[float]"]:
    """Return the states that the start can reach, the actions' names, and the outcomes in a row."""
    states, number, labels = [task.start], {task.start: 0}, dict[str, int]()
    if task.is_goal(task.start):
        return states, ["stay"], array("d", (0, 0, GOAL, 1, 0))
    rows, beat = array("d"), Heartbeat(f"Grounding {path.name}")
    for index, state in enumerate(states):  # which grows
        for name, outcomes in task.actions(state):
            action = labels.setdefault(name, len(labels))
            for chance, cost, after in outcomes:
                if cost < 0:
                    raise InputError(
                        f"{path}: {name} earns {-cost}, and a cost cannot be negative."
                    )
                if after not in number:
                    number[after] = GOAL if task.is_goal(after) else len(states)
                    if number[after] != GOAL:
                        states.append(after)
                paid = float(cost) if task.has_costs else 1
                rows.extend((index, action, number[after], float(chance), paid))
        check_size(len(states), len(rows) // 5, str(path))
        beat(f", and {len(states):,} states")
    return states, list(labels), rows
