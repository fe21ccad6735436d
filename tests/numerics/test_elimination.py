"""Elimination without subtraction, against a linear solve and a closed form."""

from decimal import Decimal

import numpy as np
import pytest

from sspreg.support.numerics.elimination import Effort, Step, eliminate


@pytest.mark.parametrize("real", [float, Decimal])
@pytest.mark.parametrize("density", [0.05, 0.3, 1])  # the last two end in a dense matrix
def test_against_a_linear_solve(real, density):
    rng = np.random.default_rng(0)
    moves = rng.random((40, 40)) * (rng.random((40, 40)) < density) * (1 - np.eye(40)) / 50
    ending, cost = rng.random((2, 40)) / 50
    chain = [
        Step(real(c), real(e), {int(to): real(row[to]) for to in np.flatnonzero(row)})
        for c, e, row in zip(cost, ending, moves, strict=True)
    ]
    expected = np.linalg.solve(np.diag(ending + moves.sum(axis=1)) - moves, cost)
    assert list(map(float, eliminate(chain, Effort(10**6)))) == pytest.approx(expected, rel=1e-12)
    with pytest.raises(OverflowError):
        eliminate(chain, Effort(50))


def test_a_chain_that_takes_1e45_steps():
    # Five successes in a row, each with the chance p, take p⁻¹ + … + p⁻⁵ tries.
    chain = [Step(1.0, 0.0, {0: 1 - 1e-9, state + 1: 1e-9}) for state in range(5)]
    del chain[0].moves[0]
    chain[4].ending = chain[4].moves.pop(5)
    assert eliminate(chain, Effort(100))[0] == pytest.approx(1e45 + 1e36, rel=1e-14)
