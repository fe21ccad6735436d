"""Solving J = c + P J for one policy after another, to a few units of rounding."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array
from scipy.sparse.linalg import bicgstab, splu
from threadpoolctl import ThreadpoolController

from sspreg.support.numerics.arrays import Floats, Ints, owners
from sspreg.support.numerics.chain import Chain, chain_of, rows_of
from sspreg.support.numerics.elimination import Effort, Step, eliminate
from sspreg.support.numerics.sweeps import sweeping_order, swept

_FACTORISE_UP_TO = 1000  # states
_MOST_WORK = 3_000_000  # multiplications in plain Python, for one policy
# Rounding is to be feared past so many expected steps, and for values this far below the largest.
_SLOW, _TINY = 1e9, 1e-12


@cache
def _controller() -> ThreadpoolController:
    """Finding the libraries takes milliseconds, so it is done once, after SciPy has loaded them."""
    return ThreadpoolController()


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
        values[self._order] = self._values(chain, cost)
        return values

    def _values(self, chain: Chain, cost: Floats) -> Floats:
        return _without_noise(self._refined(chain, self._solver(chain), cost))

    def _arrange(self, policy: Ints, guess: Floats) -> None:
        if self.sweep:
            self._order, self._components = sweeping_order(self.rows, policy, guess)
        else:
            self._order = np.arange(len(policy), dtype=np.uint32)
        self._policy, self._chain = policy.copy(), chain_of(self.rows, policy, self._order)

    def _refined(self, chain: Chain, solve: Callable[[Floats], Floats], cost: Floats) -> Floats:
        values, residual = np.zeros(len(cost)), cost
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


class CarefulEvaluation(Evaluation):
    """Where rounding may have spoilt some value, it turns to a method that is slow but stable."""

    def __init__(self, transitions: csr_array, always: bool) -> None:
        """With `always`, it uses that method for every policy."""
        super().__init__(transitions)
        self._always = always
        self._can_eliminate = True  # until a chain has been too large for that

    def _values(self, chain: Chain, cost: Floats) -> Floats:
        """Raise ArithmeticError if no method gives accurate values."""
        try:
            with np.errstate(all="ignore"):
                solve = self._solver(chain)
                values = self._refined(chain, solve, cost)
                is_safe = self.is_accurate and self._is_safe(solve, values)
        except RuntimeError:  # singular in floating point
            self.is_accurate = is_safe = False
        if (self._always or not is_safe) and self._can_eliminate:
            try:
                return np.array(eliminate(_steps(chain, cost), Effort(_MOST_WORK)))
            except OverflowError:
                self._can_eliminate = False
        if not (self.is_accurate and np.isfinite(values).all()):
            raise ArithmeticError("the policy is too slow to evaluate")
        return _without_noise(values)

    def _is_safe(self, solve: Callable[[Floats], Floats], values: Floats) -> bool:
        """A large chain is not looked at so closely, as that would double its time."""
        if len(values) > _FACTORISE_UP_TO:
            return True
        times, is_tiny = solve(np.ones(len(values))), values < _TINY * values.max()
        return bool(0.5 < times.min() <= times.max() < _SLOW and not values[is_tiny].any())


class DenseEvaluation(CarefulEvaluation):
    """For a few states, where setting up sparse factors takes far longer than finding them."""

    def _solver(self, chain: Chain) -> Callable[[Floats], Floats]:
        state = owners(chain.first.astype(np.int64))
        matrix = np.diag(chain.ending + np.bincount(state, chain.chance, len(chain.ending)))
        np.subtract.at(matrix, (state, chain.column), chain.chance)
        factors, pivots, is_singular = lapack.dgetrf(matrix)
        if is_singular:
            raise RuntimeError("singular")  # as the sparse method does
        return lambda costs: lapack.dgetrs(factors, pivots, costs)[0]


def _without_noise(values: Floats) -> Floats:
    """What a solve leaves of an exact zero must not pass for a cost that could be saved."""
    return np.where(values <= 1e-24 * values.max(), 0, values)


def _steps(chain: Chain, cost: Floats) -> list[Step[float]]:
    columns, chances, steps = chain.column.tolist(), chain.chance.tolist(), []
    for state, (first, last) in enumerate(pairwise(chain.first.tolist())):
        moves = dict(zip(columns[first:last], chances[first:last], strict=True))
        steps.append(Step(cost.item(state), chain.ending.item(state), moves))
    return steps


def one_thread() -> AbstractContextManager[Any]:
    """Keep linear algebra to one thread. On a busy machine, more threads wait for each other."""
    return _controller().limit(limits=1)
