"""The best guess: the policy that looks cheapest, with caution, from what a learner has seen.

A state that was never acted in is *lost*, and has the price U. A pair that was tried n times has

    Q = (the sum over its tries of cost + J(next state)  +  w·U) / (n + w)
        + √((Var(cost) + Var(J(next state))) / n).

So it counts as if it had also been tried w times more and got lost, and it pays one standard error.
"""

from typing import NamedTuple

import numpy as np

from sspreg.problem.policies import moves_among
from sspreg.support.numerics.arrays import Bools, Floats, Ints, argmin_by_row, offsets, owners
from sspreg.support.numerics.evaluation import CarefulEvaluation, DenseEvaluation
from sspreg.support.numerics.graph import Graph, can_end, only
from sspreg.support.numerics.policy_iteration import policy_iteration

NO_GUESS = -1
_DOUBT = 0.05  # w
_WELL_KNOWN = 10  # visits, from which a state's value has a say in U
_ROUNDS = 2  # in which the standard errors are worked out anew from the values
_FEW_STATES = 90  # up to which the model is solved as a dense matrix


class Seen(NamedTuple):
    """The steps that were made. A pair's entries run from `first[pair]` up to `first[pair + 1]`."""

    first_pair: Ints
    first: Ints
    next_state: Ints  # of each entry; the goal comes after the states
    times: Ints  # of each entry, and above 0
    visits: Ints  # of each pair, and so are the sums
    cost_sum: Floats
    cost_square_sum: Floats

    @property
    def state_visits(self) -> Ints:
        return np.add.reduceat(self.visits, self.first_pair[:-1])

    @property
    def graph(self) -> Graph:
        """A problem's arrays cannot be written to, and one compiled search should serve both."""
        views = [array.view() for array in (self.first_pair, self.first, self.next_state)]
        for view in views:
            view.setflags(write=False)
        return Graph(*views)


def best_guess(seen: Seen, discount: float | None = None) -> Ints:
    """Return an action for each state, or `NO_GUESS` if no steps from there led to the goal.

    With a discount no goal is needed, and each state that was acted in has a guess.
    """
    has_guess = can_end(seen.graph) if discount is None else seen.state_visits > 0
    actions = np.full(len(has_guess), NO_GUESS)
    if not has_guess.any():
        return actions
    model = _Model(seen, 1.0 if discount is None else discount)
    try:
        policy = model.cautious_policy(has_guess)
        if discount is None:
            policy = model.without_stranding(policy, has_guess)
    except ArithmeticError:  # the model is too slow to solve
        return actions
    actions[model.states] = model.pairs[policy] - seen.first_pair[model.states]
    return np.where(has_guess, actions, NO_GUESS)


class _Model:
    """The tried pairs, as a problem in which getting lost ends an episode at the price U.

    Every policy ends, as every pair may get lost. A policy is a pair of the model for each state.
    """

    def __init__(self, seen: Seen, discount: float) -> None:
        self.seen, self.discount = seen, discount
        self.states, self.pairs = np.flatnonzero(seen.state_visits), np.flatnonzero(seen.visits)
        self.first_pair = offsets(np.bincount(owners(seen.first_pair)[self.pairs])[self.states])
        self.tries = seen.visits[self.pairs].astype(float)
        self.mean_cost = seen.cost_sum[self.pairs] / self.tries

        tried = only(seen.graph, seen.visits > 0)
        self.next_state, self.pair = tried.next_state, owners(tried.first_outcome)
        self.frequency = seen.times / self.tries[self.pair]
        self.trust = self.tries / (self.tries + _DOUBT)
        doubt = _DOUBT / (self.tries + _DOUBT)
        is_lost = np.append(seen.state_visits == 0, False)
        self.risk = doubt + self.trust * discount * self._mean(is_lost)  # of getting lost

        chances = self.frequency * (self.trust * discount)[self.pair]
        ending = doubt + self.trust * (1 - discount)
        moves = moves_among(self.states, tried, chances, ending)
        method = DenseEvaluation if len(self.states) <= _FEW_STATES else CarefulEvaluation
        self.evaluate = method(moves, always=False)

    def cautious_policy(self, has_guess: Bools) -> Ints:
        """U is twice the mean cost of an episode, or twice the highest well-known value if more."""
        price = 2 * self._episode_cost() or 1.0
        values, policy = self._solved(price, 0.0, argmin_by_row(-self.tries, self.first_pair))
        is_well_known = (has_guess & (self.seen.state_visits >= _WELL_KNOWN))[self.states]
        price = max(price, 2 * values.max(where=is_well_known, initial=0))
        for _ in range(_ROUNDS):
            values, policy = self._solved(price, self._errors(values, price), policy, values)
        return policy

    def without_stranding(self, policy: Ints, can_arrive: Bools) -> Ints:
        """Where the goal is dearer than U, waiting may look best. Take the safest way there."""
        played = np.zeros(len(self.seen.visits), bool)
        played[self.pairs[policy]] = True
        is_stranded = (can_arrive & ~can_end(only(self.seen.graph, played)))[self.states]
        if not is_stranded.any():
            return policy
        _, safest = policy_iteration(self.first_pair, self.evaluate, self.risk, policy)
        return np.where(is_stranded, safest, policy)

    def _solved(
        self, price: float, errors: Floats | float, policy: Ints, values: Floats | None = None
    ) -> tuple[Floats, Ints]:
        cost = self.trust * self.mean_cost + self.risk * price + errors
        return policy_iteration(self.first_pair, self.evaluate, cost, policy, guess=values)

    def _episode_cost(self) -> float:
        seen = self.seen
        arrivals = seen.times[seen.next_state == len(seen.first_pair) - 1].sum()
        endings = arrivals + (1 - self.discount) * (self.tries.sum() - arrivals)
        return float(seen.cost_sum.sum() / endings)

    def _errors(self, values: Floats, price: float) -> Floats:
        """Return the standard error of each pair's Q."""
        worth = np.append(np.full(len(self.seen.first_pair) - 1, price), 0)
        worth[self.states] = values
        deviations = self.discount * (worth[self.next_state] - self._mean(worth)[self.pair])
        of_next_state = np.bincount(self.pair, self.frequency * deviations**2)
        of_cost = self.seen.cost_square_sum[self.pairs] / self.tries - self.mean_cost**2
        return np.sqrt((np.maximum(of_cost, 0) + of_next_state) / self.tries)

    def _mean(self, by_state: Floats | Bools) -> Floats:
        """Return the mean over each pair's next states."""
        return np.bincount(self.pair, self.frequency * by_state[self.next_state]).astype(float)
