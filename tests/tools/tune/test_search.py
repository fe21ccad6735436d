"""The steps of the search, on regrets that are made up."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from support import setup

from sspreg.tools.tune.search import Method, Search, candidates, winner

METHOD = Method(
    episodes=10,
    candidates=4,
    finalists=2,
    seeds={"final": 2},
    choose_on=[],
    report_on=[],
    robust={"most": 10, "always": ["env=chain"], "if_leaps": []},
)


def search(regrets):
    trials = SimpleNamespace(
        setups=lambda lines: [setup("algo=q_learning")], regrets=lambda *_, **__: regrets
    )
    return Search("q_learning", {"epsilon": (0.01, 0.1)}, METHOD, trials)


def test_a_score_is_the_geometric_mean_over_problems_of_the_mean_over_seeds():
    found = search([[1, 3], [40, 60], [4, 4], [9, 9]]).scores([{}, {}], ["a", "b"], 0, "final")
    assert found == pytest.approx([math.sqrt(2 * 50), math.sqrt(4 * 9)])


@pytest.mark.parametrize(("worst", "robust"), [(20, True), (21, False), (math.inf, False)])
def test_no_seed_may_have_over_ten_times_the_median(worst, robust):
    assert search([[1, 2, 2, 3, worst]]).is_robust({}) == robust


def test_a_range_is_searched_on_a_logarithmic_scale_unless_it_includes_0():
    drawn = candidates({"a": (0.001, 10.0), "b": (0.0, 8.0)}, {"a": 1.0, "b": 1.0}, 64)
    a, b = np.array([list(candidate.values()) for candidate in drawn]).T
    assert np.histogram(np.log10(a), 4, (-3, 1))[0] == pytest.approx([16] * 4, abs=1)
    assert np.histogram(b, 4, (0, 8))[0] == pytest.approx([16] * 4, abs=1)


def test_a_finalist_that_is_far_easier_to_fool_does_not_win():
    assert winner([100, 110, 120], []) == 0
    assert winner([100, 110, 120], [5, 4, 3]) == 0
    assert winner([100, 110, 120], [50, 4, 3]) == 1
    assert winner([100, 110], [math.inf, math.inf]) == 0
