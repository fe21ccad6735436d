"""Intervals and slopes."""

import math

import numpy as np
import pytest
from scipy import stats

from sspreg.report import statistics
from sspreg.report.statistics import plausible_means, span


def test_intervals_are_scipys():
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=7), rng.normal(size=7), 3 * rng.normal(size=4)
    first, second, third = (dict(enumerate(sample)) for sample in (a, b, c))
    for ours, theirs in [
        (statistics.mean(first), stats.ttest_1samp(a, 0)),
        (statistics.difference(first, second), stats.ttest_rel(a, b)),
        (statistics.difference(first, third), stats.ttest_ind(a, c, equal_var=False)),
    ]:
        assert ours.ends == pytest.approx(tuple(theirs.confidence_interval()))


def test_the_slope_and_its_interval():
    x, y = [1, 10, 100, 1000], [2, 7, 19, 70]
    fit = stats.linregress(np.log(x), np.log(y))
    found = statistics.slope(x, [{0: value} for value in y])
    assert found == pytest.approx((fit.slope, fit.stderr * stats.t.ppf(0.975, 2)))
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):  # with two points, the interval is that of the seeds alone
        samples = [dict(enumerate(rng.gamma(9, size=20) * at**0.5)) for at in (1, 100)]
        low, high = statistics.slope([1, 100], samples).ends
        covered += low < 0.5 < high
    assert 0.92 < covered / 400 < 0.98


@pytest.mark.parametrize("seeds", [2, 5, 20])
def test_the_interval_of_a_ratio_covers_the_truth(seeds):
    rng, covered = np.random.default_rng(0), 0
    for _ in range(300):
        ours, theirs = (plausible_means(rng.gamma(2, size, seeds), rng) for size in (3, 1))
        _, low, high = span(ours / theirs)
        covered += low < 3 < high
    assert covered >= 0.92 * 300
    assert seeds < 20 or covered < 0.99 * 300


def test_plausible_means_span_students_interval_on_the_scale_of_logarithms():
    samples = [99.0, 101.0, 100.0]
    half = stats.t.ppf(0.975, 2) * stats.sem(samples) / 100
    _, low, high = span(plausible_means(samples, np.random.default_rng(0)))
    assert math.log(high / low) / 2 == pytest.approx(half, rel=0.08)  # the divisor n gives 0.82
