"""The exact cost of a policy that a learner ended with."""

import numpy as np
from scipy.sparse import csr_array

from sspreg.numerics.arrays import Bools, Floats, Ints, entries_of
from sspreg.numerics.evaluation import Evaluation
from sspreg.numerics.graph import can_end, only, reachable
from sspreg.problem.model import SSP

_DENSE_UP_TO = 100  # states; sparse matrices would take a fifth of a small run's time


def policy_cost(problem: SSP, policy: Ints | None) -> float | None:
    """Return the expected cost from the start, or None unless the goal is surely reached.

    `policy` has an action for each state, or is None for uniformly random actions.
    """
    played = np.full(problem.pairs, policy is None)
    if policy is not None:
        played[problem.first_pair[:-1] + policy] = True
    reached = reachable(problem.graph, played, problem.start > 0)
    played &= reached[problem.state_of_pair]
    if not can_end(only(problem.graph, played))[reached].all():
        return None
    if problem.states <= _DENSE_UP_TO and (values := _dense_values(problem, played)) is not None:
        return float(problem.start @ values)
    pairs, states = np.flatnonzero(played), np.flatnonzero(reached)
    first, own = entries_of(problem.first_outcome, pairs)
    chances = problem.probability[own]
    moves = csr_array((chances, problem.next_state[own], first), (len(pairs), problem.states + 1))
    cost = np.add.reduceat(chances * problem.cost[own], first[:-1])
    if policy is None:
        row = np.searchsorted(states, problem.state_of_pair[pairs])
        mixing = csr_array((1 / np.bincount(row)[row], (row, np.arange(len(pairs)))))
        moves, cost = mixing @ moves, mixing @ cost
    evaluate = Evaluation(moves[:, np.append(states, problem.states)])
    try:
        values = evaluate(np.arange(len(states)), cost, np.zeros(len(states)))
    except RuntimeError:  # singular in floating point
        return None
    return float(problem.start[states] @ values) if evaluate.is_accurate else None


def _dense_values(problem: SSP, played: Bools) -> Floats | None:
    """Return the values of a proper policy, unless it is too slow for a plain solve to be exact."""
    state = problem.state_of_pair
    share = played / np.maximum(np.bincount(state, played), 1)[state]
    system, pair = np.eye(problem.states, problem.states + 1), problem.pair_of_outcome
    np.subtract.at(system, (state[pair], problem.next_state), share[pair] * problem.probability)
    costs = np.column_stack(
        (np.bincount(state, share * problem.mean_cost), np.ones(problem.states))
    )
    try:
        values, times = np.linalg.solve(system[:, :-1], costs).T
    except np.linalg.LinAlgError:
        return None
    return values if 0 < times.min() <= times.max() < 1e5 else None
