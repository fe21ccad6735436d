"""Policy iteration over proper policies, for a model given as a sparse matrix."""

import numpy as np

from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.chain import Rows
from sspreg.support.numerics.evaluation import Evaluation
from sspreg.support.numerics.jit import brief_kernel

# Two action values are equal when they differ by less than this share of their size. It is a few
# hundred units of rounding, and an evaluation is accurate to a few.
TIE = 1e-13
_SWEEPS = 32  # between two evaluations


def policy_iteration(
    first_pair: Ints,
    evaluate: Evaluation,
    cost: Floats,
    policy: Ints,
    discount: float = 1.0,
    guess: Floats | None = None,
) -> tuple[Floats, Ints]:
    """Return the values and the pairs of the best proper policy, starting from a proper one.

    A pair of infinite cost is never chosen. An action is changed only for a strictly better one,
    which is what keeps the policy proper where a loop is free. A `guess` of the values saves time.
    """
    policy = policy.copy()
    model = first_pair.copy(), evaluate.rows, discount, np.require(cost, float, ["C", "W"])
    values, seen = np.zeros(len(policy)) if guess is None else guess, set()
    while True:
        values = evaluate(policy, cost[policy], values, discount)
        better, improved = policy.copy(), np.append(values, 0.0)
        _improve(*model, improved, better)
        # Coming back to an earlier policy means that the rest is rounding.
        if np.array_equal(better, policy) or hash(better.tobytes()) in seen:
            return values, policy
        seen.add(hash(policy.tobytes()))
        policy, values = better, improved[:-1]


@brief_kernel
def _improve(
    first_pair: Ints, rows: Rows, discount: float, cost: Floats, values: Floats, policy: Ints
) -> None:
    """Improve `policy` by Gauss–Seidel sweeps, alternately up and down the states.

    A sweep against the direction of a route carries a changed value along all of it.
    """
    first_outcome, next_state, probability = rows
    states = len(policy)
    for sweep in range(_SWEEPS):
        improved = False
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            for pair in range(first_pair[state], first_pair[state + 1]):
                value = 0.0
                for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                    value += probability[outcome] * values[next_state[outcome]]
                value = cost[pair] + discount * value
                if value < values[state] * (1 - TIE / 2):
                    values[state], policy[state] = value, pair
                    improved = True
        if not improved:
            return
