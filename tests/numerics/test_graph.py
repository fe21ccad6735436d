"""End components, against their definition."""

from itertools import combinations

import numpy as np
import pytest

from sspreg.support.numerics.arrays import offsets
from sspreg.support.numerics.graph import Graph, looping


@pytest.mark.parametrize("seed", range(30))
def test_looping_pairs_are_those_of_a_closed_and_connected_set(seed):
    rng = np.random.default_rng(seed)
    heads = [np.unique(rng.integers(5, size=rng.integers(1, 3))) for _ in range(8)]  # 4 is the goal
    graph = Graph(np.arange(0, 9, 2), offsets(list(map(len, heads))), np.concatenate(heads))
    allowed, expected = rng.random(8) < 0.85, np.zeros(8, bool)
    for size in range(1, 9):
        for pairs in combinations(np.flatnonzero(allowed), size):
            moves, states = np.eye(5), sorted({pair // 2 for pair in pairs})
            for pair in pairs:
                moves[pair // 2, heads[pair]] = 1
            reach = np.linalg.matrix_power(moves, 4)[states] > 0
            expected[list(pairs)] |= (reach == np.isin(np.arange(5), states)).all()
    assert looping(graph, allowed).tolist() == expected.tolist()
