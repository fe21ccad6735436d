"""Arrays that are lent to compiled code."""

import sys

import numba
import numpy as np

from sspreg.support.numerics.memory import borrowed


def test_what_is_borrowed_is_shared_and_has_no_owner():
    @numba.njit
    def use(mine):
        table, (rng, name) = borrowed(mine)
        table[1] += np.arange(3) + rng.random()
        return mine[0][1], table[1], name + "!"

    table, rng, twin = np.zeros((2, 3)), np.random.default_rng(0), np.random.default_rng(0)
    use((table.copy(), (np.random.default_rng(), "")))  # compiling keeps its arguments for a while
    references = sys.getrefcount(table), sys.getrefcount(rng)
    owned, lent, name = use((table, (rng, "text")))
    assert owned.base is not None
    assert lent.base is None
    assert name == "text!"
    assert np.array_equal(table, [np.zeros(3), np.arange(3) + twin.random()])
    assert rng.random() == twin.random()
    del owned, lent
    assert (sys.getrefcount(table), sys.getrefcount(rng)) == references
