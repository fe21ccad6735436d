"""What backward induction may skip without changing its plan.

Steps with the same policy share one *layer*. And the *drift* bounds how far any two action values
have moved against each other, so a state's other actions need no backup until the drift has used
up the chosen one's lead.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspreg.algos.induction.backup import LOWER, UPPER, Estimates, action_values, best_action
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper


class Leads(NamedTuple):
    choice: Ints  # the pair chosen in each state
    safe_until: Floats  # the drift at which another action might overtake it
    drift: Floats  # one number
    slopes: Floats  # the most that Q_lower moves with J_lower, and with J_upper


class Layers(NamedTuple):
    """The distinct rows of a policy, filled from the last backwards."""

    policy: NDArray[np.int32]
    ends: Ints  # the last step of each
    first: Ints  # one number: the first row in use, which is −1 if there was no room for it


def new_leads(states: int) -> Leads:
    return Leads(np.empty(states, np.int64), np.empty(states), np.empty(1), np.empty(2))


def new_layers(room: int, states: int) -> Layers:
    return Layers(np.empty((room, states), np.int32), np.empty(room, np.int64), np.array([room]))


@helper
def forget_leads(leads: Leads, estimates: Estimates) -> None:
    """Get ready for an induction: no action is chosen yet, and the slopes are this bonus's."""
    (_, first, _, _), _, bonus, _ = estimates
    for state in range(len(leads.choice)):
        leads.choice[state], leads.safe_until[state] = -1, -np.inf
    spread = rms_gap = leads.drift[0] = 0.0
    for pair in range(len(bonus.spread)):
        if first[pair + 1] - first[pair] > 1:  # a sure outcome has no spread
            spread = max(spread, bonus.spread[pair])
    for factor in bonus.rms_gap:
        rms_gap = max(rms_gap, factor)
    gap = bonus.mean_gap + rms_gap
    leads.slopes[LOWER], leads.slopes[UPPER] = 1 + spread + gap, gap


@helper
def greedy_values(
    estimates: Estimates, leads: Leads, later: Floats, state: int
) -> tuple[float, float, bool]:
    """Return both values of a state's best action, and whether the action has changed."""
    kept: Any = leads.choice[state]
    if leads.drift[0] < leads.safe_until[state]:
        lower, upper = action_values(estimates, later, np.uint64(kept))  # type: ignore[arg-type]
        return lower, upper, False
    chosen, lower, upper, lead = best_action(estimates, later, state)
    leads.choice[state], leads.safe_until[state] = chosen, leads.drift[0] + lead
    return lower, upper, chosen != kept


@helper
def add_drift(leads: Leads, later: Floats, now: Floats) -> float:
    """Account for a step's change of the values, and return its size."""
    lower = upper = 0.0
    for state in range(np.uint64(len(now))):
        lower = max(lower, abs(now[state, LOWER] - later[state, LOWER]))
        upper = max(upper, abs(now[state, UPPER] - later[state, UPPER]))
    # The leader may rise by as much as its rival falls. The rest is for rounding.
    leads.drift[0] += 2.001 * (leads.slopes[LOWER] * lower + leads.slopes[UPPER] * upper)
    return max(lower, upper)


@helper
def add_layer(layers: Layers, leads: Leads, first_pair: Ints, step: int) -> bool:
    """Make the present choices the policy up to `step`. Return whether there was room."""
    row = layers.first[0] = layers.first[0] - 1
    if row >= 0:
        layers.ends[row] = step
        for state in range(len(leads.choice)):
            layers.policy[row, state] = leads.choice[state] - first_pair[state]
    return row >= 0
