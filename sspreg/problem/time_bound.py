"""The cheapest policy within a bound on the expected time: the paper's remark on choosing T*.

Finding it exactly is a search over policies. Here each step is given a price λ beside its cost. A
higher price gives a policy that is faster, and dearer, from every state. The one with the least
price that meets the bound is then improved one action at a time. Another may still be cheaper.
"""

from typing import NamedTuple

import numpy as np

from sspreg.problem.model import SSP
from sspreg.problem.solver import Solution, fastest
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.evaluation import CarefulEvaluation
from sspreg.support.numerics.policy_iteration import policy_iteration

_ROUNDING = 1e-9
_WORK = 200_000  # the single changes that are tried, times the problem's outcomes and a hundred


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
    evaluate = CarefulEvaluation(problem.transitions, always=False)

    def timed(pairs: Ints) -> TimedPolicy:
        costs = evaluate(pairs, problem.mean_cost[pairs], solution.values)
        return TimedPolicy(pairs, costs, evaluate(pairs, np.ones(len(pairs)), solution.times))

    if not (fast := timed(fastest(problem, evaluate)[1])).is_within(bound):
        return None
    while True:
        # At this price the two are equally good. Any policy that is better lies between them.
        price = max((fast.total(0) - slow.total(0)) / (slow.times.sum() - fast.times.sum()), 0)
        priced = problem.mean_cost + price
        between = timed(policy_iteration(problem.first_pair, evaluate, priced, fast.pairs)[1])
        if between.total(price) >= fast.total(price) * (1 - _ROUNDING):
            break
        fast, slow = (between, slow) if between.is_within(bound) else (fast, between)
    untried = _cheaper_pairs(problem, fast)
    for _ in range(_WORK // (len(problem.cost) + 100)):
        if not untried:
            break
        pairs, pair = fast.pairs.copy(), untried.pop()
        pairs[problem.state_of_pair[pair]] = pair
        if (changed := timed(pairs)).is_within(bound):
            fast, untried = changed, _cheaper_pairs(problem, changed)
    return fast


def _cheaper_pairs(problem: SSP, policy: TimedPolicy) -> list[int]:
    """Return the pairs that would lower the policy's cost, with the one that saves most last."""
    action_values = problem.mean_cost + problem.transitions @ np.append(policy.costs, 0.0)
    savings = policy.costs[problem.state_of_pair] * (1 - _ROUNDING) - action_values
    order = np.argsort(savings)
    return order[savings[order] > 0].tolist()
