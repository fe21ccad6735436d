"""Intervals and slopes."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT

from sspreg.report.tables.table import interval
from sspreg.support.numerics import statistics
from sspreg.support.numerics.statistics import plausible_means, plausible_rivals, span


def test_without_skew_the_intervals_are_scipys():
    rng = np.random.default_rng(0)
    a, b, c = (np.r_[own, -own] + 1 for own in (*rng.normal(size=(2, 4)), 3 * rng.normal(size=2)))
    first, second, third = (dict(enumerate(sample)) for sample in (a, b, c))
    for ours, theirs in [
        (statistics.mean(first), stats.ttest_1samp(a, 0)),
        (statistics.difference(first, second), stats.ttest_rel(a, b)),
        (statistics.difference(first, third), stats.ttest_ind(a, c, equal_var=False)),
    ]:
        assert ours[1:3] == pytest.approx(tuple(theirs.confidence_interval()))


def test_on_normal_samples_they_are_hardly_wider():
    samples = np.random.default_rng(0).normal(size=(30, 2000))
    low, high = statistics.ends(samples)
    widths = (high - low) / (2 * stats.t.ppf(0.975, 29) * stats.sem(samples))
    assert widths.min() >= 1 - 1e-9
    assert widths.mean() <= 1.15


def test_the_interval_of_a_mean_of_regrets_stops_at_zero():
    regrets = np.append(np.full(39, 100.0), 4e7)
    found = statistics.mean(dict(enumerate(regrets)))
    signed = statistics.mean(dict(enumerate(regrets)), is_signed=True)
    assert signed.low < found.low == 0
    assert found.high == signed.high
    lows, _ = statistics.ends(np.column_stack([regrets, regrets - 101]))
    assert lows.tolist() == pytest.approx([0, signed.low - 101])


def test_differences_and_slopes_may_be_negative_although_no_sample_is():
    larger, smaller = {0: 11.0, 1: 12.0, 2: 19.0}, dict.fromkeys(range(3), 10.0)
    assert statistics.difference(larger, smaller).low < 0
    assert statistics.slope([1, 10], [smaller, larger]).low < 0


def test_an_interval_that_stops_at_zero_is_written_with_its_ends():
    assert interval(statistics.Estimate(50.0, 0.0, 110.0)) == "50 (0 to 110)"
    assert interval(statistics.Estimate(50.0, -10.0, 110.0)) == "50 ± 60"


@pytest.fixture(params=["lottery", "cheap_tries"])
def resampled(request):
    """The mean of 600 seeds of ulcvi_reduction at K = 10,000, and a way to draw runs from them."""
    seeds = pd.read_csv(ROOT / "tests/data/skewed_seeds.csv")[request.param].to_numpy()
    rng = np.random.default_rng(0)
    return seeds.mean(), lambda: dict(enumerate(rng.choice(seeds, 30))), request.param


def test_the_default_run_covers_a_skewed_mean(resampled):
    truth, run, problem = resampled
    covered = np.mean(
        [e.low <= truth <= e.high for e in (statistics.mean(run()) for _ in range(600))]
    )
    assert covered >= {"lottery": 0.85, "cheap_tries": 0.78}[problem]  # Student's have about 0.7


def test_differences_ratios_and_exponents_keep_their_level(resampled):
    _, run, _ = resampled
    found = {"paired": [], "Welch": [], "ratio": [], "exponent": []}
    for _ in range(300):
        one, other = run(), run()
        found["paired"].append(statistics.difference(one, other))
        found["Welch"].append(statistics.difference(one, {30 + n: other[n] for n in other}))
        ratio = statistics.ratio_samples(one, other)
        found["ratio"].append(statistics.mean({seed: ratio[seed] - 1 for seed in ratio}))
        found["exponent"].append(statistics.slope([1, 10], [one, other]))
    wrong = {name: np.mean([e.low > 0 or e.high < 0 for e in own]) for name, own in found.items()}
    assert max(wrong.values()) <= 0.07, wrong


def test_the_slope_and_its_interval():
    x, y = [1, 10, 100, 1000], [2, 7, 19, 70]
    fit = stats.linregress(np.log(x), np.log(y))
    found = statistics.slope(x, [{0: value} for value in y])
    assert (found.value, found.margin) == pytest.approx(
        (fit.slope, fit.stderr * stats.t.ppf(0.975, 2))
    )
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):  # with two points, the interval is that of the seeds alone
        samples = [dict(enumerate(rng.gamma(9, size=20) * at**0.5)) for at in (1, 100)]
        _, low, high, _ = statistics.slope([1, 100], samples)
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


def coverage_in_the_suite(file, repeats):
    """Take 100 real seeds of each learner and problem as the truth, and redraw 20 of them.

    Return how often each learner's intervals cover its geometric mean, and its worst ratio.
    """
    table, rng = pd.read_csv(file), np.random.default_rng(0)
    floors = table.groupby("problem", sort=False).b_star.first().to_numpy()
    seeds = table.iloc[:, 3:].to_numpy().reshape(len(floors), -1, 100)

    def figures(means):  # by problem, learner and draw
        means = np.maximum(means, floors[:, None, None])
        ratios = means / means.min(axis=1, keepdims=True)
        return np.concatenate([np.exp(np.log(ratios).mean(axis=0)), ratios.max(axis=0)])

    truths, covered = figures(seeds.mean(axis=2, keepdims=True))[:, 0], []
    for _ in range(repeats):
        drawn = np.take_along_axis(seeds, rng.integers(100, size=(*seeds.shape[:2], 20)), axis=2)
        spans = np.array(list(map(span, figures([plausible_rivals(own, rng) for own in drawn]))))
        covered.append((spans[:, 1] <= truths) & (truths <= spans[:, 2]))
    return np.mean(covered, axis=0).reshape(2, -1)


def test_the_intervals_of_the_suite_cover_long_real_runs():
    covered = coverage_in_the_suite(ROOT / "tests/data/suite_seeds.csv", 40)
    assert covered.mean(axis=1).min() >= 0.9
    assert covered.min() >= 0.85
