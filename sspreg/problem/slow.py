"""Free loops, and savings that accrue too slowly for policy iteration to see them."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sspreg.numerics.arrays import Floats
from sspreg.problem.graph import surely_arriving
from sspreg.problem.model import SSP

_NOTABLE = 1e-6  # a share of a value


def slowly_cheaper(problem: SSP, values: Floats, gaps: Floats) -> int | None:
    """Return a state that can do notably better than its value, if there is one.

    An action that gains less than rounding at each step looks tied with the best, yet it can gain
    everything over 1e15 steps. Such an action is found if it repeats itself, or if it is free.
    """
    tied = np.flatnonzero((gaps == 0) & (problem.mean_cost <= _NOTABLE * values.max()))
    if not len(tied):
        return None
    moves, state = problem.transitions[tied].tocoo(), problem.state_of_pair[tied]
    own, reached = values[state], np.append(values, 0.0)[moves.col]
    leaving = moves.data * (moves.col != state[moves.row])
    chance, future = (np.bincount(moves.row, w, len(tied)) for w in (leaving, leaving * reached))
    gains = problem.mean_cost[tied] + future < chance * own * (1 - _NOTABLE)
    if gains.any():
        return int(state[gains.argmax()])

    # A free action that can fall far, and cannot rise, marks a level that free play may leave.
    falls = np.bincount(moves.row, reached < own[moves.row] * (1 - 100 * _NOTABLE), len(tied))
    rises = np.bincount(moves.row, reached > own[moves.row] * (1 + _NOTABLE), len(tied))
    for level in np.unique(own[(falls > 0) & (rises == 0)]):
        below = values < level * (1 - 100 * _NOTABLE)
        arriving, _ = surely_arriving(problem.graph, problem.mean_cost == 0, below)
        cheaper = arriving & (values >= level * (1 - _NOTABLE))
        if cheaper.any():
            return int(cheaper.argmax())
    return None


def free_loop(problem: SSP) -> int | None:
    """Return a state in which play can go on for ever at no cost, if there is one."""
    pairs = np.flatnonzero(problem.mean_cost == 0)
    while len(pairs):
        moves, state = problem.transitions[pairs].tocoo(), problem.state_of_pair[pairs]
        graph = csr_array((moves.data, (state[moves.row], moves.col)), (problem.states + 1,) * 2)
        graph.sum_duplicates()  # SciPy 1.13 leaves them in, and then never finds the components
        _, part = connected_components(graph, connection="strong")
        leaves = np.bincount(moves.row, part[state[moves.row]] != part[moves.col], len(pairs)) > 0
        if not leaves.any():
            return int(state[0])
        pairs = pairs[~leaves]
    return None
