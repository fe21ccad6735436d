"""The cheapest policy within a bound on the expected time: the paper's remark on choosing T*.

Finding it exactly is a search over policies. Here each step is given a price λ beside its cost. A
higher price gives a policy that is faster, and dearer, from every state. The one with the least
price that meets the bound then takes cheaper actions while it can. Another may still be cheaper.
"""

from typing import NamedTuple

import numpy as np

from sspreg.problem.model import SSP
from sspreg.problem.solver import Solution, fastest
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.evaluation import CarefulEvaluation, Evaluation, one_thread
from sspreg.support.numerics.policy_iteration import policy_iteration

_ROUNDING = 1e-9
_WORK = 10_000_000  # the changes that may be tried, times the problem's outcomes
_LEAST_TRIES = 50


class TimedPolicy(NamedTuple):
    pairs: Ints  # for each state, the one that it plays
    costs: Floats
    times: Floats

    def total(self, price: float) -> float:
        """Return its cost and its priced time, summed over the states."""
        return self.costs.sum() + price * self.times.sum()

    def is_within(self, bound: float) -> bool:
        return self.times.max() <= bound * (1 + _ROUNDING)


def best_within(problem: SSP, solution: Solution, bound: float) -> TimedPolicy | None:
    """Return a policy whose expected time is at most `bound` from every state, if there is one."""
    slow = TimedPolicy(problem.first_pair[:-1] + solution.policy, solution.values, solution.times)
    if slow.is_within(bound):
        return slow
    with one_thread():
        evaluate = CarefulEvaluation(problem.transitions, always=False)
        fast = _timed(problem, evaluate, fastest(problem, evaluate)[1], slow)
        if not fast.is_within(bound):
            return None
        return _improved(problem, evaluate, _priced(problem, evaluate, fast, slow, bound), bound)


def _timed(problem: SSP, evaluate: Evaluation, pairs: Ints, like: TimedPolicy) -> TimedPolicy:
    costs = evaluate(pairs, problem.mean_cost[pairs], like.costs)
    return TimedPolicy(pairs, costs, evaluate(pairs, np.ones(len(pairs)), like.times))


def _priced(
    problem: SSP, evaluate: Evaluation, fast: TimedPolicy, slow: TimedPolicy, bound: float
) -> TimedPolicy:
    """Return the optimal policy for the least price at which that is within the bound."""
    while True:
        # At this price the two are equally good. Any policy that is better lies between them.
        price = max((fast.total(0) - slow.total(0)) / (slow.times.sum() - fast.times.sum()), 0)
        _, pairs = policy_iteration(
            problem.first_pair, evaluate, problem.mean_cost + price, fast.pairs
        )
        between = _timed(problem, evaluate, pairs, fast)
        if between.total(price) >= fast.total(price) * (1 - _ROUNDING):
            return fast
        fast, slow = (between, slow) if between.is_within(bound) else (fast, between)


def _improved(problem: SSP, evaluate: Evaluation, policy: TimedPolicy, bound: float) -> TimedPolicy:
    """Try the changes that save most for the time that they add.

    They go in batches, which double while they fit and else are halved. A change that is too slow
    is put off until all others have been tried, which may make room.
    """
    is_put_off, batch, has_improved = np.zeros(problem.pairs, bool), 1, False
    for _ in range(max(_WORK // len(problem.cost), _LEAST_TRIES)):
        costs, times = (problem.transitions @ np.append(own, 0.0) for own in policy[1:])
        savings = policy.costs[problem.state_of_pair] * (1 - _ROUNDING) - problem.mean_cost - costs
        may_fit = (savings > 0) & (1 + times <= bound)
        if has_improved and is_put_off[may_fit].all():
            is_put_off[:] = has_improved = False
        if not len(cheaper := np.flatnonzero(may_fit & ~is_put_off)):
            break
        delays = np.maximum(1 + times - policy.times[problem.state_of_pair], _ROUNDING)
        tried = cheaper[np.argsort((savings / delays)[cheaper])][-batch:]
        pairs = policy.pairs.copy()
        pairs[problem.state_of_pair[tried]] = tried
        if (changed := _timed(problem, evaluate, pairs, policy)).is_within(bound):
            policy, batch, has_improved = changed, 2 * len(tried), True
        else:
            is_put_off[tried], batch = len(tried) == 1, max(len(tried) // 2, 1)
    return policy
