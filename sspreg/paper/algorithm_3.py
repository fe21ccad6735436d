"""Algorithm 3: optimistic-pessimistic value iteration, with the bonuses of equation (2).

The loops over s and a of lines 4 and 5 are the first two axes of the arrays. The paper counts the
steps h from 1, and the arrays count them from 0.
"""

from typing import NamedTuple

import numpy as np

from sspreg.paper.algorithm_1 import Array


class Model(NamedTuple):
    """The empirical model."""

    actions: Array  # how many each state has
    is_goal: Array  # for each state; Algorithm 4 has several such states
    n: Array  # max(1, visits) for each s and a
    P: Array  # P̄(s′ | s, a) for each s, a and s′
    c: Array  # c̄(s, a)
    cost_variance: Array


class Values(NamedTuple):
    policy: Array  # π[h, s]
    lower: Array  # the optimistic J[h, s], with a last row for the terminal costs
    upper: Array  # the pessimistic J[h, s]


def value_iteration(model: Model, H: int, terminal_costs: Array, B: float, L: float) -> Values:
    P, c, (S, A) = model.P, model.c, model.c.shape
    states, is_action = np.arange(S), np.arange(A) < np.append(model.actions, 1)[:, None]
    policy = np.zeros((H, S), np.int64)
    lower, upper = np.zeros((H + 1, S)), np.zeros((H + 1, S))
    lower[H] = upper[H] = terminal_costs  # line 2
    for h in reversed(range(H)):  # line 3
        b = cost_bonus(model, L) + transition_bonus(model, lower[h + 1], upper[h + 1], H, B, L)
        Q_lower = c - b + P @ lower[h + 1]  # lines 6 and 7
        Q_upper = c + b + P @ upper[h + 1]
        # Line 9 comes before the clipping of line 10. Of equal actions, this takes the first.
        policy[h] = np.where(is_action, Q_lower, np.inf).argmin(axis=1)
        lower[h] = np.maximum(Q_lower[states, policy[h]], 0)
        # Correction: line 10 clips at H, but a policy can cost H and the terminal cost.
        upper[h] = np.minimum(Q_upper[states, policy[h]], H + terminal_costs.max())
        # Correction: the goal is known to cost nothing.
        lower[h, model.is_goal] = upper[h, model.is_goal] = 0
    return Values(policy, lower, upper)


def cost_bonus(model: Model, L: float) -> Array:
    """b_c of equation (2)."""
    return np.sqrt(2 * model.cost_variance * L / model.n) + 5 * L / model.n


def transition_bonus(model: Model, lower: Array, upper: Array, H: int, B: float, L: float) -> Array:
    """b_p of equation (2), for the values `lower` and `upper` of the next step."""
    P, n, S = model.P, model.n, len(lower)
    variance = (P * (lower - (P @ lower)[:, :, None]) ** 2).sum(axis=2)
    return (
        np.sqrt(2 * variance * L / n)
        + 62 * H**3 / B * S * L / n
        + B / (16 * H**2) * (P @ (upper - lower))
    )
