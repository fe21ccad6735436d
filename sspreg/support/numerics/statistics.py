"""Estimates over seeds, each with the half-width of its 95% Student-t interval."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Floats

ERROR = 0.05
BySeed = Mapping[int, float]
_DRAWS = 4000


def margin(samples: Floats, error: float = ERROR) -> Any:
    """The half-width for the mean along the first axis, which misses with the chance `error`.

    A sample that is NaN is left out.
    """
    count = (samples == samples).sum(axis=0)
    with np.errstate(all="ignore"):
        variance = np.nansum((samples - means(samples)) ** 2, axis=0) / (count - 1)
        return _t_quantile(count - 1, 1 - error / 2) * np.sqrt(variance / count)


def means(samples: Floats) -> Any:
    """Like `numpy.nanmean` along the first axis, but with no warning where there is no sample."""
    with np.errstate(all="ignore"):
        return np.nansum(samples, axis=0) / (samples == samples).sum(axis=0)


class Estimate(NamedTuple):
    value: float
    margin: float  # NaN where the data give no interval

    @property
    def ends(self) -> tuple[float, float]:
        return self.value - self.margin, self.value + self.margin


class Span(NamedTuple):
    """A ratio with its 95% interval, which is not symmetric."""

    value: float
    low: float  # NaN where the data give no interval
    high: float


def plausible_means(samples: Sequence[float], rng: np.random.Generator) -> Floats:
    """Return the mean of samples that are at least 0, followed by what it might be instead.

    The others are drawn from Student's t on the scale of logarithms, which stays wide with few
    seeds, as resampling them would not. Work out any number from such arrays, and take its `span`.
    """
    centre, count = float(np.mean(samples)), len(samples)
    if count < 2 or not 0 < centre < math.inf:
        return np.append(centre, np.full(_DRAWS, centre if count > 1 else math.nan))
    error = np.std(samples, ddof=1) / math.sqrt(count) / centre
    logs = np.clip(error * rng.standard_t(count - 1, _DRAWS), -50, 50)
    return centre * np.exp(np.append(0.0, logs))


def plausible_rivals(samples: Sequence[Sequence[float]], rng: np.random.Generator) -> Floats:
    """Return a row of `plausible_means` for each of the learners that played one problem.

    The least of many means is often that of a learner whose rare bad seed did not come up, and its
    own seeds cannot show that. So each learner is given one more seed, drawn from all the seeds of
    all the learners, with a random weight as in the Bayesian bootstrap. That pulls the learners
    together, so half of the draws go without it.
    """
    drawn, everyone = np.array([plausible_means(own, rng) for own in samples]), np.hstack(samples)
    for own, row in zip(samples, drawn[:, 1::2], strict=True):
        row += rng.beta(1, len(own), len(row)) * (rng.choice(everyone, len(row)) - row)
    return drawn


def span(numbers: Floats) -> Span:
    value, ends = numbers[0], np.quantile(numbers[1:], [0.025, 0.975], method="nearest")
    return Span(float(value), float(np.minimum(ends[0], value)), float(np.maximum(ends[1], value)))


def mean(by_seed: BySeed, error: float = ERROR) -> Estimate:
    samples = np.array(list(by_seed.values()), dtype=float)
    return Estimate(
        float(samples.mean()) if len(samples) else math.nan, float(margin(samples, error))
    )


def difference(first: BySeed, second: BySeed, error: float = ERROR) -> Estimate:
    """first − second: paired if they have the same seeds, and otherwise by Welch's method."""
    if first.keys() == second.keys():
        return mean({seed: first[seed] - second[seed] for seed in first}, error)
    value = mean(first).value - mean(second).value
    counts = np.array([len(first), len(second)])
    if counts.min() < 2:
        return Estimate(value, math.nan)
    variances = np.array([np.var(list(side.values()), ddof=1) for side in (first, second)]) / counts
    if not variances.any():
        return Estimate(value, 0.0)
    freedom = 1 / ((variances / variances.sum()) ** 2 / (counts - 1)).sum()
    return Estimate(value, float(_t_quantile(freedom, 1 - error / 2) * np.sqrt(variances.sum())))


def ratio_samples(above: BySeed, below: BySeed) -> BySeed:
    """Return samples whose mean is the ratio of the means, and whose spread is its error's.

    This is the delta method, paired where seeds are shared. A side that has fewer seeds is
    stretched, so that it keeps the width of its own interval.
    """
    seeds, bottom = sorted({*above, *below}), mean(below).value
    ratio = mean(above).value / bottom
    samples = np.full(len(seeds), ratio)
    for side, weight in (above, 1 / bottom), (below, -ratio / bottom):
        centre, own_margin = mean(side)
        errors = np.array([side.get(seed, centre) - centre for seed in seeds])
        stretch = own_margin / margin(errors) if len(side) < len(seeds) and errors.any() else 1
        samples += weight * stretch * errors
    has_interval = min(len(above), len(below)) > 1
    return dict(zip(seeds, samples.tolist(), strict=True)) if has_interval else {seeds[0]: ratio}


def is_like_best(own: BySeed, best: BySeed, comparisons: int) -> bool | None:
    """Whether a learner is as good as the best, as far as a test can see. None if it has one seed.

    The data chose the best, so any two learners might have been compared. `comparisons` counts all
    such pairs in the table, and they share the error equally (Bonferroni's rule).
    """
    behind, allowance = difference(own, best, ERROR / comparisons)
    rounding = 1e-9 * abs(mean(best).value)
    return None if math.isnan(allowance) else behind <= allowance + rounding


def could_be_double(own: BySeed, best: BySeed, comparisons: int) -> bool:
    """Whether the test of `is_like_best` leaves it open that `own` is twice the best."""
    rounding = 1e-9 * abs(mean(best).value)
    return difference(own, best, ERROR / comparisons).ends[1] > abs(mean(best).value) + rounding


def seeds_for_quantile(quantile: float) -> int:
    """With fewer, the chance is over 5% that no seed at all lies beyond this quantile."""
    return math.ceil(math.log(ERROR) / math.log(max(quantile, 1 - quantile)))


def slope(x: Sequence[float], samples: Sequence[BySeed]) -> Estimate:
    """The least-squares slope of log mean against log x. It is NaN unless all are positive.

    The interval is the wider of two. One comes from the scatter of the means about the line. The
    other comes from the seeds, by the delta method, and allows for one seed serving several x.
    """
    centres = np.array([mean(by_seed).value for by_seed in samples])
    if len(set(x)) < 2 or min(x) <= 0 or not (centres > 0).all():
        return Estimate(math.nan, math.nan)
    centred = np.log(np.array(x, dtype=float))
    centred -= centred.mean()
    weights, logs = centred / (centred @ centred), np.log(centres)
    value = float(weights @ logs)
    margins = []
    if len(x) > 2:
        residuals = logs - logs.mean() - value * centred
        variance = residuals @ residuals / (len(x) - 2) / (centred @ centred)
        margins.append(_t_quantile(len(x) - 2, 0.975) * math.sqrt(variance))
    if min(map(len, samples)) > 1:
        influence: dict[int, float] = {}
        for weight, centre, by_seed in zip(weights, centres, samples, strict=True):
            for seed, sample in by_seed.items():
                share = weight * (sample / centre - 1) / len(by_seed)
                influence[seed] = influence.get(seed, 0) + share
        margins.append(mean(influence).margin * len(influence))
    return Estimate(value, float(max(margins, default=math.nan)))


def negligible_regret(b_star: float) -> float:
    """In a ratio, a regret counts as at least this: the cost of one episode, or 1 if that is 0."""
    return b_star or 1.0


def _t_quantile(freedom: Any, level: float) -> Any:
    """This is the function behind scipy.stats.t.ppf. A command that only prints never loads it."""
    from scipy.special import stdtrit

    return stdtrit(freedom, level)
