"""Solving J = c + P J for one policy after another, to a few units of rounding."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import bicgstab, splu

from sspreg.numerics.arrays import Floats, Ints
from sspreg.numerics.chain import Chain, chain_of, rows_of
from sspreg.numerics.sweeps import sweeping_order, swept

_FACTORISE_UP_TO = 1000  # states


class Evaluation:
    """Iterative refinement over one of three solvers.

    Sweeps are fastest if the policy seldom falls back. A Krylov method suits a large random graph,
    and factorising a line or a plane. They are tried in that order, each until it fails once.
    """

    def __init__(self, transitions: csr_array) -> None:
        """`transitions` has a row for each pair, and a column for each state and the goal."""
        self.rows = rows_of(transitions)
        self.sweep = self.krylov = transitions.shape[1] > _FACTORISE_UP_TO + 1
        self.is_accurate = True  # whether the latest values have at least nine correct digits
        self._policy = np.empty(0, np.int64)  # the latest, whose chain is kept

    def __call__(self, policy: Ints, cost: Floats, guess: Floats, discount: float = 1.0) -> Floats:
        """Return the values of the pairs `policy`. The `guess` sets the order of the sweeps."""
        if not np.array_equal(policy, self._policy):
            self._arrange(policy, guess)
        chain, cost = self._chain, cost[self._order]
        if discount < 1:
            chain, cost = chain._replace(ending=chain.ending + (1 / discount - 1)), cost / discount
        values = np.empty(len(policy))
        values[self._order] = self._refined(chain, cost)
        # What a solve leaves of an exact zero must not pass for a cost that could be saved.
        values[values <= 1e-24 * values.max()] = 0
        return values

    def _arrange(self, policy: Ints, guess: Floats) -> None:
        if self.sweep:
            self._order, self._components = sweeping_order(self.rows, policy, guess)
        else:
            self._order = np.arange(len(policy), dtype=np.uint32)
        self._policy, self._chain = policy.copy(), chain_of(self.rows, policy, self._order)

    def _refined(self, chain: Chain, cost: Floats) -> Floats:
        solve, values, residual = self._solver(chain), np.zeros(len(cost)), cost
        self.is_accurate, previous = True, 0.0
        for _ in range(6):
            size = np.abs(residual).max()
            if size == 0:
                return values
            correction = size * solve(residual / size)
            values += correction
            change = np.abs(correction).max()
            # The next change would be to this one as this is to the previous.
            negligible = 1e-17 * values.min(where=values > 0, initial=np.inf) if previous else 0
            if change <= 1e-15 * values.max() or change * change < negligible * previous:
                return values
            residual, previous = cost - chain.costs_of(values), change
        self.is_accurate = bool(change <= 1e-9 * values.max())
        return values

    def _solver(self, chain: Chain) -> Callable[[Floats], Floats]:
        matrix = cache(chain.matrix)
        factors = cache(lambda: splu(matrix().tocsc()))

        def solve(costs: Floats) -> Floats:
            if self.sweep:
                if (values := swept(chain, self._components, costs)) is not None:
                    return values
                self.sweep = False
            if self.krylov:
                with np.errstate(all="ignore"):
                    found, _ = bicgstab(matrix(), costs, rtol=1e-8, maxiter=300)
                    if np.abs(chain.costs_of(found) - costs).max() < 1e-4:
                        return found
                self.krylov = False
            return factors().solve(costs)

        return solve
