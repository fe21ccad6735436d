"""The best policy in the model of what a learner has seen, with no bonus for exploring."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sspreg.problem.arrivals import Arrivals
from sspreg.support.numerics.arrays import Floats, Ints, argmin_by_row, entries_of, offsets, owners
from sspreg.support.numerics.evaluation import CarefulEvaluation
from sspreg.support.numerics.graph import Graph
from sspreg.support.numerics.policy_iteration import TIE, policy_iteration


class Seen(NamedTuple):
    """The steps that were made. A pair's entries run from `first[pair]` up to `first[pair + 1]`."""

    first_pair: Ints
    first: Ints
    next_state: Ints  # of each entry; the goal comes after the states
    times: Ints | Floats  # of each entry, and above 0
    cost_sum: Floats  # of each pair

    @property
    def visits(self) -> Floats:
        return np.bincount(owners(self.first), self.times, len(self.cost_sum)).astype(float)

    @property
    def state_visits(self) -> Floats:
        return np.add.reduceat(self.visits, self.first_pair[:-1])


def best_guess(seen: Seen, fallback: Ints | None) -> Ints:
    """Return each state's best tried action. A state that was never acted in is a dead end.

    Where no tried actions surely reach the goal, the action is that of `fallback`, or else the
    most tried. Of equally cheap actions, the quickest is taken.
    """
    visits, first_pair = seen.visits, seen.first_pair
    actions = argmin_by_row(-visits, first_pair) - first_pair[:-1] if fallback is None else fallback
    graph = Graph(*(_frozen(part) for part in seen[:3]))
    found = Arrivals(graph, visits > 0, np.zeros(len(actions), bool))
    states = np.flatnonzero(found.arriving)
    if not len(states):
        return actions
    state_of_pair = owners(first_pair)
    pairs = np.flatnonzero(found.safe & found.arriving[state_of_pair])
    own_first_pair = offsets(np.bincount(state_of_pair[pairs])[states])
    moves = _frequencies(seen, pairs, visits, states)
    cost, proper = seen.cost_sum[pairs] / visits[pairs], np.searchsorted(pairs, found.ways[states])
    try:
        best = _cheapest_and_quickest(own_first_pair, moves, cost, proper)
    except ArithmeticError:  # the model is too slow to solve
        return actions
    actions = actions.copy()
    actions[states] = pairs[best] - first_pair[states]
    return actions


def _frozen(array: Ints) -> Ints:
    """A problem's arrays cannot be written to, and one compiled kernel should serve both."""
    view = array.view()
    view.setflags(write=False)
    return view


def _frequencies(seen: Seen, pairs: Ints, visits: Floats, states: Ints) -> csr_array:
    """Return a row for each of the `pairs`, with a column for each of the `states` and the goal."""
    first, entries = entries_of(seen.first, pairs)
    chances = seen.times[entries] / np.repeat(visits[pairs], np.diff(first))
    columns = np.searchsorted(states, seen.next_state[entries])
    moves = csr_array((chances, columns, first), (len(pairs), len(states) + 1))
    moves.sum_duplicates()
    return moves


def _cheapest_and_quickest(first_pair: Ints, moves: csr_array, cost: Floats, proper: Ints) -> Ints:
    evaluate = CarefulEvaluation(moves, always=False)
    values, policy = policy_iteration(first_pair, evaluate, cost, proper)
    action_values = cost + moves @ np.append(values, 0)
    is_best = action_values * (1 - TIE) <= np.repeat(values, np.diff(first_pair))
    is_best[policy] = True
    if is_best.sum() == len(policy) or cost.min() == cost.max() > 0:  # no ties, or cost is time
        return policy
    return policy_iteration(first_pair, evaluate, np.where(is_best, 1, np.inf), policy)[1]
