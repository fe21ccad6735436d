"""The components of a policy's moves, and the three ways to find its values."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array, random_array
from scipy.sparse.csgraph import connected_components

from sspreg.support.numerics.chain import rows_of
from sspreg.support.numerics.evaluation import Evaluation
from sspreg.support.numerics.sweeps import components


@pytest.mark.parametrize("density", [0.002, 0.006, 0.01, 0.05])
def test_components_are_scipys_and_each_follows_those_that_it_leads_to(density):
    moves = csr_array(random_array((400, 201), density=density, random_state=1))
    policy = 2 * np.arange(200) + np.random.default_rng(0).integers(2, size=200)
    states, first = components(rows_of(moves), policy)
    number = np.full(200, -1)
    number[states] = np.repeat(np.arange(len(first) - 1), np.diff(first))
    played = moves[policy][:, :-1]
    count, label = connected_components(played, connection="strong")
    assert count == len(first) - 1 == len(set(zip(label, number, strict=True)))
    tails, heads = played.nonzero()
    assert (number[heads] <= number[tails]).all()


def line(states, onward):
    """Each step goes on or back. Return its moves, and the expected steps in exact arithmetic."""
    here = np.arange(states)
    entries = (
        np.repeat([onward, 1 - onward], states),
        (np.tile(here, 2), [*here + 1, 0, *here[:-1]]),
    )
    crossings, chance = [Fraction(0)], Fraction(onward)
    for _ in here:
        crossings.append((1 + (1 - chance) * crossings[-1]) / chance)
    return csr_array(entries), np.cumsum(crossings[:0:-1])[::-1].astype(float)


@pytest.mark.parametrize(("onward", "swept"), [(1, True), (0.875, True), (0.5, False)])
@pytest.mark.parametrize("discount", [1, 0.75])
def test_a_long_line_has_its_values_to_rounding(onward, swept, discount):
    moves, times = line(1500, onward)
    # With these costs the discounted values are the same.
    costs = 1 + (1 - discount) * (times - 1)
    evaluate = Evaluation(moves)
    np.testing.assert_allclose(evaluate(np.arange(1500), costs, times, discount), times, rtol=1e-14)
    assert evaluate.sweep == (swept or discount < 1)


def test_tiny_values_beside_large_ones_have_all_their_digits():
    moves, times = line(1500, 0.875)
    costs = np.where(np.arange(1500) < 100, 1.0, 1e-9)  # play hardly ever falls back that far
    values = Evaluation(moves)(np.arange(1500), costs, times)
    np.testing.assert_allclose(values[200:], 1e-9 * times[200:], rtol=1e-14)
