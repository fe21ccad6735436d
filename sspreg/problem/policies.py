"""The exact cost of a policy that a learner ended with."""

import numpy as np
from scipy.sparse import csr_array

from sspreg.numerics.arrays import Bools, Floats, Ints, entries_of
from sspreg.numerics.evaluation import Evaluation
from sspreg.numerics.graph import can_end, can_reach, only, reachable
from sspreg.problem.model import SSP

_DENSE_UP_TO = 100  # states; sparse matrices would take a fifth of a small run's time


def policy_cost(problem: SSP, policy: Ints | None) -> float | None:
    """Return the expected cost from the start, or None unless the goal is surely reached.

    `policy` has an action for each state, or is None for uniformly random actions.
    """
    played = _played(problem, policy)
    reached = reachable(problem.graph, played, problem.start > 0)
    played &= reached[problem.state_of_pair]
    if not can_end(only(problem.graph, played))[reached].all():
        return None
    if problem.states <= _DENSE_UP_TO:
        values = _dense_values(problem, played, problem.mean_cost)
        if values is not None:
            return float(problem.start @ values)
    own = entries_of(problem.first_outcome, np.flatnonzero(played))
    cost = np.add.reduceat(problem.probability[own[1]] * problem.cost[own[1]], own[0][:-1])
    values = _sparse_values(problem, played, cost, np.flatnonzero(reached))
    return None if values is None else float(problem.start[reached] @ values)


def policy_losses(problem: SSP, policy: Ints | None, gaps: Floats) -> Floats:
    """Return J^π − J* for each state. It is summed from the gaps, so the optimal policy gets 0.

    If the goal is not surely reached from everywhere, the states where it is not get an
    infinite loss, and the others are not worked out and get 0.
    """
    played = _played(problem, policy)
    chain = only(problem.graph, played)
    if not (ending := can_end(chain)).all():
        return np.where(can_reach(chain, ~ending), np.inf, 0.0)
    losses = _dense_values(problem, played, gaps) if problem.states <= _DENSE_UP_TO else None
    if losses is None:
        losses = _sparse_values(problem, played, gaps[played], np.arange(problem.states))
    return np.full(problem.states, np.inf) if losses is None else losses


def _played(problem: SSP, policy: Ints | None) -> Bools:
    played = np.full(problem.pairs, policy is None)
    if policy is not None:
        played[problem.first_pair[:-1] + policy] = True
    return played


def _sparse_values(problem: SSP, played: Bools, cost: Floats, states: Ints) -> Floats | None:
    """Return the values of `states`, or None if they cannot be found to nine digits.

    `cost` has an entry for each played pair. A state's played pairs are equally likely.
    """
    pairs = np.flatnonzero(played)
    first, own = entries_of(problem.first_outcome, pairs)
    entries = problem.probability[own], problem.next_state[own], first
    moves = csr_array(entries, (len(pairs), problem.states + 1))
    if len(pairs) > len(states):
        row = np.searchsorted(states, problem.state_of_pair[pairs])
        mixing = csr_array((1 / np.bincount(row)[row], (row, np.arange(len(pairs)))))
        moves, cost = mixing @ moves, mixing @ cost
    evaluate = Evaluation(moves[:, np.append(states, problem.states)])
    try:
        values = evaluate(np.arange(len(states)), cost, np.zeros(len(states)))
    except RuntimeError:  # singular in floating point
        return None
    return values if evaluate.is_accurate else None


def _dense_values(problem: SSP, played: Bools, cost: Floats) -> Floats | None:
    """Return the values of a proper policy, unless it is too slow for a plain solve to be exact."""
    state = problem.state_of_pair
    share = played / np.maximum(np.bincount(state, played), 1)[state]
    system, pair = np.eye(problem.states, problem.states + 1), problem.pair_of_outcome
    np.subtract.at(system, (state[pair], problem.next_state), share[pair] * problem.probability)
    costs = np.column_stack((np.bincount(state, share * cost), np.ones(problem.states)))
    try:
        values, times = np.linalg.solve(system[:, :-1], costs).T
    except np.linalg.LinAlgError:
        return None
    return values if 0 < times.min() <= times.max() < 1e5 else None
