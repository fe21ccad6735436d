"""Random numbers for compiled code, with discrete samplers that stay exact at counts of 1e15.

Textbook samplers form log(1 − p), or differences of log-factorials. The first loses a tiny p and
the second has no correct digit left at n = 1e15. These use log1p and the deviance form of the
binomial probability, in which the large terms have cancelled on paper.
"""

import math

import numpy as np

from sspreg.support.numerics.arrays import Floats, Ints, Words
from sspreg.support.numerics.jit import helper, kernel

_HALF_LOG_TAU = 0.5 * math.log(math.tau)
# log k! − (k log k − k), where Stirling's series is not yet accurate
_SMALL_REMAINDERS = np.array([math.lgamma(k + 1) - k * math.log(k or 1) + k for k in range(32)])


def new_stream(seed: np.random.SeedSequence | int) -> Words:
    """Return the state of an SFC64 generator, seeded as NumPy seeds it."""
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=np.uint64)


@helper
def random_word(stream: Words) -> np.uint64:
    """Return 64 random bits: the sequence of `numpy.random.SFC64`."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    word = a + b + counter
    stream[0] = b ^ (b >> np.uint64(11))
    stream[1] = c + (c << np.uint64(3))
    stream[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
    stream[3] = counter + np.uint64(1)
    return word


@helper
def uniform(stream: Words) -> float:
    """Return a uniform number strictly between 0 and 1."""
    return (float(np.int64(random_word(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@helper
def below(stream: Words, count: int) -> int:
    """Return a uniform whole number from 0 up to `count`."""
    return int(uniform(stream) * count)


@kernel
def binomial(stream: Words, trials: int, chance: float) -> int:
    """Return a binomial count, for `chance` ≤ 1/2 and `trials` below 2⁵³."""
    mean = trials * chance
    if mean < 10:
        return _binomial_by_inversion(stream, trials, chance)
    # Hörmann's transformed rejection with a squeeze (BTRS)
    spread = math.sqrt(mean * (1 - chance))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * chance
    whole = int(mean)  # kept apart, so that the fraction of a huge mean is not rounded away
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        offset = (2 * a / edge + b) * u + (mean - whole) + 0.5
        if not -whole <= offset < trials - whole + 1:
            continue
        count = whole + math.floor(offset)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return count
        hat = v * (2.83 + 5.1 / b) * spread / (a / edge**2 + b)
        mode = int(mean + chance)
        if math.log(hat) <= _log_weight(count, trials, mean) - _log_weight(mode, trials, mean):
            return count


@helper
def _binomial_by_inversion(stream: Words, trials: int, chance: float) -> int:
    odds = chance / (1 - chance)
    none = math.exp(trials * math.log1p(-chance))
    while True:
        rest, mass, count = uniform(stream), none, 0
        while rest > mass > 0:
            rest -= mass
            mass *= odds * (trials - count) / (count + 1)
            count += 1
        if mass > 0:  # otherwise rounding left a sliver past the last count
            return count


@kernel
def hypergeometric(stream: Words, good: int, bad: int, draws: int) -> int:
    """Return how many of `draws` items, taken without replacement, are good."""
    total = good + bad
    fewer, taken = min(good, bad), min(draws, total - draws)
    # The law is symmetric in these two numbers, so the smaller can be the one that is drawn.
    count = _small_hypergeometric(stream, max(fewer, taken), total, min(fewer, taken))
    if good > bad:
        count = taken - count
    return good - count if taken < draws else count


@helper
def _small_hypergeometric(stream: Words, good: int, total: int, draws: int) -> int:
    """The case draws ≤ good ≤ total / 2."""
    if draws < 24:
        count = 0
        for drawn in range(draws):
            count += uniform(stream) * (total - drawn) < good - count
        return count
    # Stadlober's ratio of uniforms. The weight of a count is a product of two binomial ones.
    bad, share = total - good, draws / total
    mean = good * share
    variance = mean * (bad / total) * (total - draws) / (total - 1)
    width = 2 * math.sqrt(2 / math.e) * math.sqrt(variance + 0.5) + 3 - 2 * math.sqrt(3 / math.e)
    mode = int((draws + 1.0) * (good + 1.0) / (total + 2.0))
    peak = _log_weight(mode, good, mean) + _log_weight(draws - mode, bad, draws - mean)
    whole = int(mean)
    while True:
        u = uniform(stream)
        offset = (mean - whole) + 0.5 + width * (uniform(stream) - 0.5) / u
        if -whole <= offset < draws - whole + 1:
            count = whole + math.floor(offset)
            weight = _log_weight(count, good, mean) + _log_weight(draws - count, bad, draws - mean)
            if 2 * math.log(u) <= weight - peak:
                return count


@kernel
def _log_weight(count: int, trials: int, mean: float) -> float:
    """Return the log of the binomial probability of `count`, up to a constant."""
    excess = count - mean
    return -_deviance(count, mean, excess) - _deviance(trials - count, trials - mean, -excess)


@helper
def _deviance(count: int, mean: float, excess: float) -> float:
    """Return log count! − count · log mean + mean, given excess = count − mean."""
    if count == 0:
        return mean
    if count < len(_SMALL_REMAINDERS):
        remainder = _SMALL_REMAINDERS[count]
    else:
        inverse = 1.0 / count
        series = inverse * (1 / 12 - inverse**2 * (1 / 360 - inverse**2 / 1260))
        remainder = _HALF_LOG_TAU + 0.5 * math.log(count) + series
    return count * math.log1p(excess / mean) - excess + remainder


@kernel
def multinomial(stream: Words, trials: int, weights: Floats, taken: Ints) -> None:
    """Share out `trials` in proportion to `weights`, which need not add up to 1.

    The choices that expect under one trial are drawn as a group, and then one trial at a time. The
    likeliest choice takes what is left, so every other has a chance of at most 1/2 at its turn.
    """
    total, likeliest = 0.0, 0
    for choice in range(len(weights)):
        taken[choice], total = 0, total + weights[choice]
        likeliest = choice if weights[choice] > weights[likeliest] else likeliest
    least = min(total / trials, weights[likeliest])  # a lighter choice is in the group
    light = heavy = 0.0
    for weight in weights:
        light, heavy = (light + weight, heavy) if weight < least else (light, heavy + weight)
    if light <= heavy:
        in_group = binomial(stream, trials, light / total) if light else 0
    else:
        in_group = trials - binomial(stream, trials, heavy / total)
    for _ in range(in_group):
        taken[_light_choice(weights, least, uniform(stream) * light)] += 1
    trials -= in_group
    for choice in range(len(weights)):
        if trials and weights[choice] >= least and choice != likeliest:
            taken[choice] = binomial(stream, trials, min(weights[choice] / heavy, 0.5))
            trials, heavy = trials - taken[choice], heavy - weights[choice]
    taken[likeliest] = trials


@helper
def _light_choice(weights: Floats, least: float, place: float) -> int:
    """Return the choice at `place` among the weights below `least`, laid end to end."""
    found = 0
    for choice in range(len(weights)):
        if 0 < weights[choice] < least and place >= 0:
            found, place = choice, place - weights[choice]
    return found
