"""Estimates over seeds, each with a 95% confidence interval that allows for skew."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sspreg.support.numerics.arrays import Floats

ERROR = 0.05
BySeed = Mapping[int, float]
_DRAWS = 4000
_FAR = 2.27  # Student's 97.5% quantile is below this from ten seeds on
_MOST_DOUBT = 0.95  # so a mean is taken to be at least a twentieth of what was seen
_ROUNDING = 1e-12  # of a mean, which is what arithmetic leaves of equal samples


class Estimate(NamedTuple):
    value: float
    low: float = math.nan  # NaN where the data give no interval
    high: float = math.nan
    agreed: str = ""  # such as "10 seeds", if they all had this very value

    @property
    def margin(self) -> float:
        """The distance to the further end."""
        return max(self.value - self.low, self.high - self.value)

    def widened(self, low: float, high: float) -> "Estimate":
        """Return it with an interval that also holds these ends, unless they are NaN."""
        ends = float(np.fmin(self.low, low)), float(np.fmax(self.high, high))
        return Estimate(self.value, *ends) if ends[0] < ends[1] else self


class _Error(NamedTuple):
    """What the samples say of the error of their mean. Each may be an array, for many means."""

    variance: Any
    third_moment: Any
    freedom: Any

    def offset(self, z: Any) -> Any:
        """Return how far the true mean is above the samples', if Student's statistic is −z.

        Regrets are skewed: a few seeds have far more than the rest. Hall's (1992) transformation
        then moves one end outwards. The other is left where Student's is. Far out in the tail the
        transformation breaks down, so the shift stops growing there.
        """
        with np.errstate(all="ignore"):
            a, near = self.third_moment / self.variance**1.5 / 3, np.clip(z, -_FAR, _FAR)
            shift = (1 - np.cbrt(1 - 3 * a * (near + a / 2))) / a - near
            return np.sqrt(self.variance) * (
                z + np.where((abs(a) > 1e-9) & (shift * z > 0), shift, 0)
            )

    def ends(self, value: Any, error: float) -> tuple[Any, Any]:
        """Samples that all agree say nothing of what else might occur, and give no interval."""
        z = _t_quantile(self.freedom, 1 - error / 2)
        z = np.where(np.sqrt(self.variance) > _ROUNDING * abs(value), z, np.nan)
        return value + self.offset(-z), value + self.offset(z)


def _error_of(samples: Floats) -> _Error:
    count, deviations = (samples == samples).sum(axis=0), samples - means(samples)
    with np.errstate(all="ignore"):
        variance = np.nansum(deviations**2, axis=0) / (count - 1) / count
        return _Error(variance, np.nansum(deviations**3, axis=0) / count**3, count - 1)


def ends(samples: Floats, error: float = ERROR, is_signed: bool = False) -> tuple[Any, Any]:
    """The interval of the mean along the first axis, which misses with the chance `error`.

    A sample that is NaN is left out. The mean of a regret, a cost or a count cannot be negative, so
    the interval stops at 0 unless some sample is below that. One that `is_signed` does not stop, as
    a difference, a slope or a return may be negative although no sample is.
    """
    with np.errstate(invalid="ignore"):
        low, high = _error_of(samples).ends(means(samples), error)
    least = np.where(is_signed | (samples < 0).any(axis=0), -np.inf, 0)
    return np.maximum(low, least), high


def means(samples: Floats) -> Any:
    """Like `numpy.nanmean` along the first axis, but with no warning where there is no sample."""
    with np.errstate(all="ignore"):
        return np.nansum(samples, axis=0) / (samples == samples).sum(axis=0)


class Span(NamedTuple):
    """A ratio with its 95% interval, which is not symmetric."""

    value: float
    low: float  # NaN where the data give no interval
    high: float


def plausible_means(samples: Sequence[float], rng: np.random.Generator) -> Floats:
    """Return the mean of samples that are at least 0, followed by what it might be instead.

    The others are drawn as for an interval, but on the scale of logarithms. That stays wide with
    few seeds, as resampling would not. Work out any number from such arrays, and take its `span`.
    """
    centre, count = float(np.mean(samples)), len(samples)
    if count < 2 or not 0 < centre < math.inf:
        return np.append(centre, np.full(_DRAWS, centre if count > 1 else math.nan))
    offsets = _error_of(np.array(samples, float)).offset(rng.standard_t(count - 1, _DRAWS))
    return centre * np.exp(np.append(0.0, np.clip(offsets / centre, -50, 50)))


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


def mean(
    by_seed: BySeed, error: float = ERROR, unit: str = "seeds", is_signed: bool = False
) -> Estimate:
    samples = np.array(list(by_seed.values()), dtype=float)
    if not len(samples):
        return Estimate(math.nan)
    value, (low, high) = float(samples.mean()), map(float, ends(samples, error, is_signed))
    do_agree = len(samples) > 1 and math.isfinite(value) and math.isnan(low)
    return Estimate(value, low, high, f"{len(samples):,} {unit}" * do_agree)


def difference(
    first: BySeed, second: BySeed, error: float = ERROR, unit: str = "seeds"
) -> Estimate:
    """first − second: paired if they have the same seeds, and otherwise by Welch's method."""
    if first.keys() == second.keys():
        is_tie = {n: math.isclose(first[n], second[n], rel_tol=_ROUNDING) for n in first}
        gaps = {n: 0.0 if is_tie[n] else first[n] - second[n] for n in first}
        return mean(gaps, error, unit, is_signed=True)
    value = mean(first).value - mean(second).value
    if min(len(first), len(second)) < 2:
        return Estimate(value)
    a, b = (_error_of(np.array(list(side.values()), float)) for side in (first, second))
    with np.errstate(all="ignore"):
        variance = a.variance + b.variance
        freedom = variance**2 / (a.variance**2 / a.freedom + b.variance**2 / b.freedom)
    both = _Error(variance, a.third_moment - b.third_moment, freedom)
    return Estimate(value).widened(*both.ends(value, error))


def _doubt(by_seed: BySeed) -> float:
    """Return the share by which a mean may be too large. One rare seed can make it most of that."""
    value, low, high, _ = mean(by_seed)
    return min(min(value - low, high - value) / abs(value), _MOST_DOUBT) if low < high else 0.0


def ratio_samples(above: BySeed, below: BySeed) -> BySeed:
    """Return samples whose mean is the ratio of the means, and whose spread is its error's.

    This is the delta method, paired where seeds are shared. As in Fieller's interval, the errors
    are divided by the least that the lower mean may be. A side that has fewer seeds is stretched,
    so that it keeps the width of its own interval.
    """
    seeds, bottom = sorted({*above, *below}), mean(below).value
    ratio = mean(above).value / bottom
    if min(len(above), len(below)) < 2:
        return {seeds[0]: ratio}

    def width(count: int) -> float:
        return _t_quantile(count - 1, 1 - ERROR / 2) / math.sqrt(count * (count - 1))

    samples = np.full(len(seeds), ratio)
    least = bottom * (1 - _doubt(below))
    for side, weight in (above, 1 / least), (below, -ratio / least):
        centre = mean(side).value
        errors = np.array([side.get(seed, centre) - centre for seed in seeds])
        samples += weight * errors * width(len(side)) / width(len(seeds))
    return dict(zip(seeds, samples.tolist(), strict=True))


def lead_of_the_best(own: BySeed, best: BySeed, comparisons: int) -> tuple[float, float]:
    """Return the least and the most by which a learner may be behind the best, or NaN.

    The data chose the best, so any two learners might have been compared. `comparisons` counts all
    such pairs in the table, and they share the error equally (Bonferroni's rule). If all seeds
    agree, there must be so many that equal learners would seldom fall into one order in all.
    """
    behind, seeds = difference(own, best, ERROR / comparisons), min(len(own), len(best))
    if math.isnan(behind.low) and 0.5 ** (seeds - 1) <= ERROR / comparisons:
        return behind.value, behind.value
    return behind.low, behind.high


def chance_unseen(seeds: int) -> float:
    """An outcome that is rarer than this has a chance of over 5% to occur in none of the seeds."""
    return 1 - ERROR ** (1 / seeds)


def seeds_for_quantile(quantile: float) -> int:
    """With fewer, the chance is over 5% that no seed at all lies beyond this quantile."""
    return math.ceil(math.log(ERROR) / math.log(max(quantile, 1 - quantile)))


def slope(x: Sequence[float], samples: Sequence[BySeed]) -> Estimate:
    """The least-squares slope of log mean against log x. It is NaN unless all are positive.

    The interval holds two others. One comes from the scatter of the means about the line. The
    other comes from the seeds, by the delta method, and allows for one seed serving several x.
    """
    centres = np.array([mean(by_seed).value for by_seed in samples])
    if len(set(x)) < 2 or min(x) <= 0 or not (centres > 0).all():
        return Estimate(math.nan)
    centred = np.log(np.array(x, dtype=float))
    centred -= centred.mean()
    weights, logs = centred / (centred @ centred), np.log(centres)
    value = float(weights @ logs)
    fit = Estimate(value)
    if len(x) > 2:
        residuals = logs - logs.mean() - value * centred
        variance = residuals @ residuals / (len(x) - 2) / (centred @ centred)
        fit = fit.widened(*_Error(variance, 0.0, len(x) - 2).ends(value, ERROR))
    if min(map(len, samples)) > 1:
        influence: dict[int, float] = {}
        for weight, centre, by_seed in zip(weights, centres, samples, strict=True):
            for seed, sample in by_seed.items():
                share = weight * (sample / centre - 1) / len(by_seed)
                influence[seed] = influence.get(seed, 0) + share
        doubt = max(map(_doubt, samples))  # where it is large, a logarithm is far from linear
        stretch = len(influence) * (-math.log1p(-doubt) / doubt if doubt else 1)
        slopes = value + stretch * np.array(list(influence.values()))
        fit = fit.widened(*ends(slopes, is_signed=True))
    return fit


def negligible_regret(b_star: float) -> float:
    """In a ratio, a regret counts as at least this: the cost of one episode, or 1 if that is 0."""
    return b_star or 1.0


def _t_quantile(freedom: Any, level: float) -> Any:
    """This is the function behind scipy.stats.t.ppf. A command that only prints never loads it."""
    from scipy.special import stdtrit

    return stdtrit(freedom, level)
