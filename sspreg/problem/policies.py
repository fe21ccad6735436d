"""The exact cost of a policy that a learner ended with."""

import numpy as np
from scipy.sparse import csr_array

from sspreg.numerics.arrays import Ints
from sspreg.numerics.evaluation import Evaluation
from sspreg.problem.graph import reachable, surely_arriving
from sspreg.problem.model import SSP


def policy_cost(problem: SSP, policy: Ints | None) -> float | None:
    """Return the expected cost from the start, or None unless the goal is surely reached.

    `policy` has an action for each state, or is None for uniformly random actions.
    """
    played = np.full(problem.pairs, policy is None)
    if policy is not None:
        played[problem.first_pair[:-1] + policy] = True
    reached = reachable(problem.graph, played, problem.start > 0)
    played &= reached[problem.state_of_pair]
    arriving, _ = surely_arriving(problem.graph, played, np.zeros(problem.states, bool))
    if not arriving[reached].all():
        return None
    pairs, states = np.flatnonzero(played), np.flatnonzero(reached)
    moves, cost = problem.transitions[pairs], problem.mean_cost[pairs]
    if policy is None:
        row = np.searchsorted(states, problem.state_of_pair[pairs])
        mixing = csr_array((1 / np.bincount(row)[row], (row, np.arange(len(pairs)))))
        moves, cost = mixing @ moves, mixing @ cost
    evaluate = Evaluation(moves[:, np.append(states, problem.states)], 1.0)
    try:
        values = evaluate(np.arange(len(states)), cost, np.zeros(len(states)))
    except RuntimeError:  # singular in floating point
        return None
    return float(problem.start[states] @ values) if evaluate.settled else None
