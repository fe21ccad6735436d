"""The exact cost of a policy that a learner ended with."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sspreg.problem.model import SSP
from sspreg.support.numerics.arrays import Bools, Floats, Ints, argmin_by_row, entries_of, owners
from sspreg.support.numerics.evaluation import CarefulEvaluation, Evaluation
from sspreg.support.numerics.graph import Graph, can_end, can_reach, only, reachable

_DENSE_UP_TO = 100  # states; sparse matrices would take a fifth of a small run's time


class Mixture(NamedTuple):
    """A randomised policy. It plays a pair in proportion to its weight among those of its state."""

    weights: Floats

    @classmethod
    def uniform(cls, pairs: int) -> "Mixture":
        return cls(np.ones(pairs))

    def totals(self, first_pair: Ints) -> Floats:
        """Return the sum of each state's weights."""
        return np.add.reduceat(self.weights, first_pair[:-1])

    def chances(self, first_pair: Ints) -> Floats:
        return self.weights / np.repeat(self.totals(first_pair), np.diff(first_pair))


Policy = Ints | Mixture  # an action for each state, or a randomised policy


def likeliest_actions(policy: Policy, first_pair: Ints) -> Ints:
    if isinstance(policy, Mixture):
        return argmin_by_row(-policy.weights, first_pair) - first_pair[:-1]
    return policy


def policy_cost(problem: SSP, policy: Policy) -> float | None:
    """Return the expected cost from the start, or None unless the goal is surely reached."""
    chances = _chances(problem, policy)
    reached = reachable(problem.graph, chances > 0, problem.start > 0)
    chances *= reached[problem.state_of_pair]
    if not can_end(only(problem.graph, chances > 0))[reached].all():
        return None
    if problem.states <= _DENSE_UP_TO:
        values = _dense_values(problem, chances, problem.mean_cost)
        if values is not None:
            return float(problem.start @ values)
    own = entries_of(problem.first_outcome, np.flatnonzero(chances))
    cost = np.add.reduceat(problem.probability[own[1]] * problem.cost[own[1]], own[0][:-1])
    values = _sparse_values(problem, chances, cost, np.flatnonzero(reached))
    return None if values is None else float(problem.start[reached] @ values)


def policy_losses(problem: SSP, policy: Policy, gaps: Floats) -> Floats:
    """Return J^π − J* for each state. It is summed from the gaps, so the optimal policy gets 0.

    If the goal is not surely reached from everywhere, the states where it is not get an
    infinite loss, and the others are not worked out and get 0.
    """
    chances = _chances(problem, policy)
    chain = only(problem.graph, chances > 0)
    if not (ending := can_end(chain)).all():
        return np.where(can_reach(chain, ~ending), np.inf, 0.0)
    losses = _dense_values(problem, chances, gaps) if problem.states <= _DENSE_UP_TO else None
    if losses is None:
        losses = _sparse_values(problem, chances, gaps[chances > 0], np.arange(problem.states))
    return np.full(problem.states, np.inf) if losses is None else losses


def chance_of_meeting(problem: SSP, actions: Ints, marked: Bools) -> float | None:
    """Return the chance that an episode comes to a `marked` state, or None if it is too slow."""
    played = (_chances(problem, actions) > 0) & ~marked[problem.state_of_pair]
    reached = reachable(problem.graph, played, problem.start > 0)
    if not marked[reached].any():
        return 0.0
    chances = marked.astype(float)
    at_risk = reached & ~marked & can_reach(only(problem.graph, played), marked)
    if len(states := np.flatnonzero(at_risk)):
        played &= at_risk[problem.state_of_pair]
        steps = only(problem.graph, played)
        probability = problem.probability[played[problem.pair_of_outcome]]
        meets = np.append(marked, False)[steps.next_state]
        at_once = np.add.reduceat(probability * meets, steps.first_outcome[:-1])
        evaluate = CarefulEvaluation(moves_among(states, steps, probability), always=False)
        try:
            chances[states] = evaluate(np.arange(len(states)), at_once, np.zeros(len(states)))
        except ArithmeticError:
            return None
    return min(float(problem.start @ chances), 1.0)


def moves_among(
    states: Ints, graph: Graph, chances: Floats, ending: Floats | float = 0.0
) -> csr_array:
    """Return a row for each pair of `graph`, and a column for each of the `states` and the end.

    A step to any other state is an end. Each pair also has the further chance `ending` of one.
    """
    pairs, end = len(graph.first_outcome) - 1, len(states)
    column = np.full(len(graph.first_pair), end, np.int32)
    column[states] = np.arange(end)
    first = graph.first_outcome + np.arange(pairs + 1)  # the further chance comes last in its row
    places = np.arange(len(chances)) + owners(graph.first_outcome)
    entries, columns = np.empty(first[-1]), np.full(first[-1], end, np.int32)
    entries[places], columns[places] = chances, column[graph.next_state]
    entries[first[1:] - 1] = ending
    return csr_array((entries, columns, first.astype(np.int32)), (pairs, end + 1))


def _chances(problem: SSP, policy: Policy) -> Floats:
    """Return the chance that each pair is played in its state."""
    if isinstance(policy, Mixture):
        return policy.chances(problem.first_pair)
    chances = np.zeros(problem.pairs)
    chances[problem.first_pair[:-1] + policy] = 1
    return chances


def _sparse_values(problem: SSP, chances: Floats, cost: Floats, states: Ints) -> Floats | None:
    """Return the values of `states`, or None if they cannot be found to nine digits.

    `cost` has an entry for each pair that has a chance of being played.
    """
    pairs = np.flatnonzero(chances)
    first, own = entries_of(problem.first_outcome, pairs)
    entries = problem.probability[own], problem.next_state[own], first
    moves = csr_array(entries, (len(pairs), problem.states + 1))
    if len(pairs) > len(states):
        row = np.searchsorted(states, problem.state_of_pair[pairs])
        mixing = csr_array((chances[pairs], (row, np.arange(len(pairs)))))
        moves, cost = mixing @ moves, mixing @ cost
    evaluate = Evaluation(moves[:, np.append(states, problem.states)])
    try:
        values = evaluate(np.arange(len(states)), cost, np.zeros(len(states)))
    except RuntimeError:  # singular in floating point
        return None
    return values if evaluate.is_accurate else None


def _dense_values(problem: SSP, share: Floats, cost: Floats) -> Floats | None:
    """Return the values of a proper policy, unless it is too slow for a plain solve to be exact."""
    state = problem.state_of_pair
    system, pair = np.eye(problem.states, problem.states + 1), problem.pair_of_outcome
    np.subtract.at(system, (state[pair], problem.next_state), share[pair] * problem.probability)
    costs = np.column_stack((np.bincount(state, share * cost), np.ones(problem.states)))
    try:
        values, times = np.linalg.solve(system[:, :-1], costs).T
    except np.linalg.LinAlgError:
        return None
    return values if 0 < times.min() <= times.max() < 1e5 else None
