"""Free loops, and savings that accrue too slowly for policy iteration to see them."""

import numpy as np

from sspreg.problem.arrivals import Arrivals
from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Bools, Floats, Ints
from sspreg.support.numerics.chain import Rows, rows_of
from sspreg.support.numerics.graph import staying, strong_parts
from sspreg.support.numerics.jit import brief_kernel

_NOTABLE = 1e-6  # a share of a value
_ROUNDING = 1e-15  # the share of the largest value to which all values are known


def slowly_cheaper(problem: SSP, values: Floats, gaps: Floats) -> int | None:
    """Return a state that can do notably better than its value, if there is one.

    An action that gains less than rounding at each step looks tied with the best, yet it can gain
    everything over 1e15 steps. Such an action is found if it repeats itself, or if it is free.
    """
    cheap = problem.mean_cost <= _NOTABLE * values.max()
    has_value = values[problem.state_of_pair] > _ROUNDING * values.max()
    tied = np.flatnonzero((gaps == 0) & cheap & has_value)
    if not len(tied):
        return None
    state, marks = problem.state_of_pair[tied], np.zeros((2, len(tied)), bool)
    _mark(rows_of(problem.transitions), problem.mean_cost, np.append(values, 0), tied, state, marks)
    gains, only_falls = marks
    if gains.any():
        return int(state[gains.argmax()])
    # Take a free action that may lead to a much lower value, and never to a higher one. Repeating
    # such actions might surely get there, so its state's value is a level worth testing.
    return _freely_lower(problem, values, np.unique(values[state[only_falls]]))


@brief_kernel
def _mark(
    rows: Rows, cost: Floats, values: Floats, pairs: Ints, states: Ints, marks: Bools
) -> None:
    """Mark the pairs that gain if repeated until they move, and those whose value only falls."""
    first, next_state, probability = rows
    for index in range(len(pairs)):
        pair, own = pairs[index], values[states[index]]
        leaving = future = 0.0
        lowest = highest = own
        for entry in range(first[pair], first[pair + 1]):
            if next_state[entry] != states[index]:
                reached = values[next_state[entry]]
                leaving += probability[entry]
                future += probability[entry] * reached
                lowest, highest = min(lowest, reached), max(highest, reached)
        marks[0, index] = cost[pair] + future < leaving * own * (1 - _NOTABLE)
        marks[1, index] = lowest < own * (1 - 100 * _NOTABLE) and highest <= own * (1 + _NOTABLE)


def _freely_lower(problem: SSP, values: Floats, levels: Floats) -> int | None:
    """Return a state at or above one of the levels from which free play surely gets well below."""
    if not len(levels):
        return None
    order = np.argsort(values)
    ascending = values[order]
    arrivals = Arrivals(problem.graph, problem.mean_cost == 0, np.ones(problem.states, bool))
    targets = arriving = problem.states  # in that order, no state from here on is either
    for level in levels[::-1]:
        below = int(np.searchsorted(ascending, level * (1 - 100 * _NOTABLE)))
        arrivals.drop_targets(order[below:targets])
        targets = below
        while arriving and not arrivals.arriving[order[arriving - 1]]:
            arriving -= 1
        if arriving and ascending[arriving - 1] >= level * (1 - _NOTABLE):
            return int(order[arriving - 1])
    return None


def free_loop(problem: SSP) -> int | None:
    """Return a state in which play can go on for ever at no cost, if there is one."""
    free = staying(problem.graph, problem.mean_cost == 0)
    if not free.any():
        return None
    # Such pairs may only lead to a loop. The loops are the components that none of them leaves.
    parts = strong_parts(problem.graph, free)
    states = problem.state_of_pair[free]
    left = parts.of_state[problem.state_of_pair[parts.leaving]]
    return int(states[~np.isin(parts.of_state[states], left)][0])
