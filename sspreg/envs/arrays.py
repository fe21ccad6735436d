"""A problem from dense arrays."""

import numpy as np
from numpy.typing import ArrayLike

from sspreg.errors import InputError
from sspreg.problem.model import SSP, assemble


def from_arrays(
    transitions: ArrayLike, costs: ArrayLike, start: ArrayLike = 0, name: str = "arrays"
) -> SSP:
    """Build a problem from P[s, a, s'], in which the last s' is the goal.

    `costs` is c[s, a] or c[s, a, s']. An action whose row of P is all zero does not exist. `start`
    is a state, or a weight for each state.
    """
    chance, cost = np.asarray(transitions, dtype=float), np.asarray(costs, dtype=float)
    if chance.ndim != 3 or chance.shape[2] != len(chance) + 1:
        raise InputError(
            f"{name}: transitions must have the shape (S, A, S + 1), with the goal last, "
            f"not {chance.shape}."
        )
    if cost.shape not in (chance.shape[:2], chance.shape):
        raise InputError(
            f"{name}: costs must have the shape {chance.shape[:2]} or {chance.shape}, "
            f"not {cost.shape}."
        )
    weights = np.arange(len(chance)) == start if np.ndim(start) == 0 else np.asarray(start)
    if weights.shape != (len(chance),):
        raise InputError(f"{name}: start must be a state, or {len(chance)} weights.")
    where = np.nonzero(chance)
    outcomes = where[0], where[1], where[2], chance[where], cost[where[: cost.ndim]]
    return assemble(name, outcomes, weights)
