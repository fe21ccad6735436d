"""Policy iteration over proper policies, for a model given as a sparse matrix."""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import bicgstab, splu

from sspreg.numerics.arrays import Floats, Ints
from sspreg.numerics.jit import kernel

# Two action values are equal when they differ by less than this share of their size. It is a few
# hundred units of rounding, and `evaluate` is accurate to a few.
TIE = 1e-13

_FACTORISE_UP_TO = 1000  # states


def policy_iteration(
    first_pair: Ints, transitions: csr_array, cost: Floats, policy: Ints, discount: float = 1.0
) -> tuple[Floats, Ints]:
    """Return the values and the pairs of the best proper policy, starting from a proper one.

    `transitions` has a row for each pair and a column for each state and, last, the goal. A pair
    of infinite cost is never chosen. An action is changed only for a strictly better one, which
    is what keeps the policy proper where a loop is free.
    """
    policy = policy.copy()
    evaluate = _Evaluation(transitions, discount)
    first, successor = transitions.indptr.astype(np.int64), transitions.indices.astype(np.int64)
    model = first_pair.copy(), first, successor, transitions.data * discount, cost.copy()
    seen = set()
    while True:
        values = evaluate(policy, cost[policy])
        seen.add(hash(policy.tobytes()))
        better = policy.copy()
        _improve(*model, np.append(values, 0.0), better)
        # Coming back to an earlier policy means that the rest is rounding.
        if hash(better.tobytes()) in seen:
            return values, policy
        policy = better


class _Evaluation:
    """Solves J = c + P J for one policy after another.

    Factorising is fast where the states form a line or a plane, and hopeless for a large random
    graph. A Krylov method is the reverse, so it is tried first, until it fails once.
    """

    def __init__(self, transitions: csr_array, discount: float) -> None:
        precise = transitions.astype(np.longdouble)
        # Rows add up to 1 only to within rounding, which long episodes would magnify.
        precise.data *= np.repeat(discount / precise.sum(axis=1), np.diff(precise.indptr))
        self.moves = precise[:, :-1]
        self.factorise = self.moves.shape[1] <= _FACTORISE_UP_TO

    def __call__(self, policy: Ints, cost: Floats) -> Floats:
        precise = eye_array(len(policy), format="csr") - self.moves[policy]
        system = precise.astype(float)
        factors = None
        values = np.zeros(len(policy), dtype=np.longdouble)
        for _ in range(6):  # iterative refinement, with residuals in extended precision
            residual = (cost - precise @ values).astype(float)
            size = np.abs(residual).max()
            if size == 0:
                break
            if not self.factorise:
                with np.errstate(all="ignore"):
                    correction, _ = bicgstab(system, residual / size, rtol=1e-8, maxiter=300)
                    self.factorise = not np.abs(system @ correction - residual / size).max() < 1e-4
            if self.factorise:
                factors = factors or splu(system.tocsc())
                correction = factors.solve(residual / size)
            values += size * correction
            if size * np.abs(correction).max() <= 1e-15 * values.max():
                break
        # What a solve leaves of an exact zero must not pass for a cost that could be saved.
        return np.where(values > 1e-24 * values.max(), values, 0).astype(float)


@kernel
def _improve(
    first_pair: Ints,
    first_outcome: Ints,
    next_state: Ints,
    probability: Floats,
    cost: Floats,
    values: Floats,
    policy: Ints,
) -> None:
    """Improve `policy` by Gauss–Seidel sweeps in both directions, which carry news a long way."""
    states = len(policy)
    for sweep in range(16):
        improved = False
        for index in range(states):
            state = index if sweep % 2 else states - 1 - index
            for pair in range(first_pair[state], first_pair[state + 1]):
                value = cost[pair]
                for outcome in range(first_outcome[pair], first_outcome[pair + 1]):
                    value += probability[outcome] * values[next_state[outcome]]
                if value < values[state] * (1 - TIE / 2):
                    values[state], policy[state] = value, pair
                    improved = True
        if not improved:
            return
