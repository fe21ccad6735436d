import numpy as np
import pytest
from scipy import stats

from sspreg.support.numerics.sampling import binomial, hypergeometric, new_stream, random_word

DRAWS = 20_000


def draws(sampler, *arguments):
    stream = new_stream(1)
    return np.array([sampler(stream, *arguments) for _ in range(DRAWS)])


def fits(sample, law):
    edges = np.unique(law.ppf(np.linspace(0.01, 0.98, 25)))
    expected = np.diff(law.cdf(edges), prepend=0, append=1) * len(sample)
    found = np.bincount(np.searchsorted(edges, sample), minlength=len(expected))
    possible = expected > 1e-6
    return (
        not found[~possible].any()
        and stats.chisquare(found[possible], expected[possible]).pvalue > 1e-3
    )


def test_the_generator_is_numpys_sfc64():
    stream = new_stream(5)
    assert [random_word(stream) for _ in range(5)] == np.random.SFC64(5).random_raw(5).tolist()


@pytest.mark.parametrize(("trials", "chance"), [(5, 0.3), (21, 0.5), (90, 0.1), (10**6, 0.01)])
def test_binomial(trials, chance):
    assert fits(draws(binomial, trials, chance), stats.binom(trials, chance))


@pytest.mark.parametrize("mean", [0.05, 3, 40])
def test_binomial_with_huge_n_and_tiny_p_is_poisson(mean):
    assert fits(draws(binomial, 10**15, mean / 1e15), stats.poisson(mean))


@pytest.mark.parametrize(
    ("good", "bad", "taken"), [(5, 9, 6), (30, 30, 30), (900, 100, 700), (40, 5000, 2500)]
)
def test_hypergeometric(good, bad, taken):
    assert fits(draws(hypergeometric, good, bad, taken), stats.hypergeom(good + bad, good, taken))


def test_the_fit_rejects_a_wrong_law():
    assert not fits(draws(binomial, 30, 0.5), stats.hypergeom(60, 30, 30))


@pytest.mark.parametrize(
    ("sampler", "arguments", "mean", "variance"),
    [
        (binomial, (10**15, 0.3), 3e14, 2.1e14),
        (hypergeometric, (3 * 10**14, 7 * 10**14, 5 * 10**14), 1.5e14, 0.21 * 2.5e14),
    ],
)
def test_moments_at_1e15(sampler, arguments, mean, variance):
    sample = draws(sampler, *arguments)
    scores = (sample - mean) / np.sqrt(variance)
    assert abs(scores.mean()) < 0.025
    assert scores.var() == pytest.approx(1, abs=0.035)
    assert stats.kstest(scores, "norm").pvalue > 1e-3
    assert (sample % 2).mean() == pytest.approx(0.5, abs=0.015)  # the last digit is random too
