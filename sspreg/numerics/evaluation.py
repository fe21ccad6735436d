"""Solving J = c + P J for one policy after another, to a few units of rounding."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import bicgstab, splu

from sspreg.numerics.arrays import Floats, Indices, Ints
from sspreg.numerics.jit import kernel

Rows = tuple[Indices, Indices, Floats]  # each row's first entry; each entry's column and value

_FACTORISE_UP_TO = 1000  # states
_SWEEPS = 200


def rows_of(matrix: csr_array) -> Rows:
    first, column = (
        a.astype(np.int32, copy=False).view(np.uint32) for a in (matrix.indptr, matrix.indices)
    )
    return first, column, np.require(matrix.data, float, ["C", "W"])


class Evaluation:
    """Iterative refinement, with residuals in extended precision, over one of three solvers.

    Gauss–Seidel sweeps, from the cheapest state up, are fastest if the policy seldom falls back.
    A Krylov method suits a large random graph, and factorising a line or a plane. They are tried
    in that order, each until it fails once.
    """

    def __init__(self, transitions: csr_array, discount: float) -> None:
        self.transitions, self.discount = transitions, discount
        self.sweep = self.krylov = transitions.shape[1] > _FACTORISE_UP_TO + 1

    def __call__(self, policy: Ints, cost: Floats, guess: Floats) -> Floats:
        """Return the values of the pairs `policy`. The `guess` sets the order of the sweeps."""
        moves = self.transitions[policy].astype(np.longdouble)
        # Rows add up to 1 only to within rounding, which long episodes would magnify.
        moves.data *= np.repeat(self.discount / moves.sum(axis=1), np.diff(moves.indptr))
        precise = eye_array(len(policy), format="csr") - moves[:, :-1]
        solve = self._solver(precise.astype(float), guess)
        values = np.zeros(len(policy), dtype=np.longdouble)
        self.settled = True  # whether the latest values have at least nine correct digits
        for _ in range(6):
            residual = (cost - precise @ values).astype(float)
            size = np.abs(residual).max()
            if size == 0:
                break
            correction = solve(residual / size)
            values += size * correction
            if size * np.abs(correction).max() <= 1e-15 * values.max():
                break
        else:
            self.settled = bool(size * np.abs(correction).max() <= 1e-9 * values.max())
        # What a solve leaves of an exact zero must not pass for a cost that could be saved.
        return np.where(values > 1e-24 * values.max(), values, 0).astype(float)

    def _solver(self, system: csr_array, guess: Floats) -> Callable[[Floats], Floats]:
        factors = None
        if self.sweep:
            order = np.argsort(guess, kind="stable")
            place = np.empty(len(order), np.uint32)
            place[order] = np.arange(len(order))
            first, column, data = rows_of(system[order])
            in_order = first, place[column], data

        def solve(right: Floats) -> Floats:
            nonlocal factors
            if self.sweep:
                solution = np.zeros(len(right))
                self.sweep = _sweep(in_order, right[order], solution)
                if self.sweep:
                    return solution[place]
            if self.krylov:
                with np.errstate(all="ignore"):
                    solution, _ = bicgstab(system, right, rtol=1e-8, maxiter=300)
                    self.krylov = bool(np.abs(system @ solution - right).max() < 1e-4)
                if self.krylov:
                    return solution
            factors = factors or splu(system.tocsc())
            return factors.solve(right)

        return solve


@kernel
def _sweep(rows: Rows, right: Floats, solution: Floats) -> bool:
    """Return whether the sweeps settled. The largest entry of `right` is 1 in size."""
    first, column, data = rows
    for _ in range(_SWEEPS):
        change = 0.0
        for row in range(np.uint32(len(right))):
            total, diagonal = right[row], 0.0
            for entry in range(first[row], first[row + 1]):
                if column[entry] == row:
                    diagonal += data[entry]
                else:
                    total -= data[entry] * solution[column[entry]]
            if not diagonal > 0:
                return False
            change = max(change, abs(total / diagonal - solution[row]))
            solution[row] = total / diagonal
        if change <= 1e-8:
            return True
    return False
