"""Statistics, and the comparison of a printed number with the one that was recomputed."""

import math
import re
from decimal import Decimal

import numpy as np
from scipy import optimize, stats

NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
NOISE = 1e-9  # smaller differences are rounding errors of the arithmetic


class UntrueError(Exception):
    """The page says something that the stored files do not bear out."""


def require(condition, otherwise):
    if not condition:
        raise UntrueError(otherwise)


def equal(shown, found):
    require(shown == found, f"{shown!r} should be {found!r}")


def number(text):
    require(re.fullmatch(NUMBER, text), f"{text!r} should be a number")
    return float(text.replace(",", ""))


def last_place(text):
    """Return the worth of the last digit: 0.01 for 3.14, and 1e9 for 4.2e10."""
    number(text)
    return 10.0 ** Decimal(text.replace(",", "")).as_tuple().exponent


def within(text, found, place):
    error = abs(number(text) - found)
    require(error <= place / 2 + NOISE * max(1, abs(found)), f"{text} should be {found:.6g}")


def rounded(text, found, digits=3):
    """The text has at least `digits` significant digits, though it may drop zeros at its end."""
    require(found is not None and math.isfinite(found), f"{text} should be {found}")
    promised = 10.0 ** (math.floor(math.log10(abs(found))) + 1 - digits) if found else 0
    padded = "." not in text and text.endswith("0")  # as in 10,200 for 10,175
    within(text, found, promised if padded else min(promised, last_place(text)))


def percent(text, share):
    within(text, 100 * share, last_place(text))


def interval(text, mean, ends, agreed=""):
    """The longer side has two digits. One value has no interval, and nor have values that agree."""
    parts = rf"({NUMBER})(?: ± ({NUMBER})| \(({NUMBER}) to ({NUMBER})\)| in all (.+))?"
    require(found := re.fullmatch(parts, text), f"{text} is no mean")
    shown_mean, margin, low, high, count = found.groups()
    equal(count or "", agreed if ends is None else "")
    require(bool(margin or low) == (ends is not None), f"{text} should have the ends {ends}")
    if ends is None:
        return rounded(shown_mean, mean)
    within(shown_mean, mean, last_place(shown_mean))
    shorter, longer = sorted([mean - ends[0], ends[1] - mean])
    is_even = shorter >= 0.75 * longer and ends[0] != 0
    require(bool(margin) == is_even, f"{text} has the ends {ends}")
    if margin:
        return rounded(margin, longer, digits=2)
    for shown, end in zip((low, high), ends, strict=True):
        within(shown, end, min(last_place(shown), max(longer / 5, 1)))
    return None


def _ends(mean, deviation, skew, freedom, level):
    """Hall's g(T) = T + aT² + a²T³/3 + a/2 has Student's distribution. Solve that for each end."""
    if deviation <= 1e-12 * abs(mean):
        return None
    t, a = stats.t.isf(level / 2, freedom), skew / 3
    near = min(t, 2.27)
    below, above = (
        optimize.brentq(
            lambda T, z=z: T + a * T**2 + a**2 * T**3 / 3 + a / 2 - z, -1e9, 1e9, maxiter=500
        )
        for z in (near, -near)
    )
    return mean - (t + max(below - near, 0)) * deviation, mean + (
        t + max(-above - near, 0)
    ) * deviation


def ends_of(values):
    """The mean of values that are never negative is at least 0."""
    ends = signed_ends_of(values)
    return (max(ends[0], 0), ends[1]) if ends and min(values) >= 0 else ends


def signed_ends_of(values, level=0.05):
    if len(values) < 2:
        return None
    deviation, third = stats.sem(values), _third(values)
    skew = third / deviation**3 if deviation else 0
    return _ends(np.mean(values), deviation, skew, len(values) - 1, level)


def _third(values):
    """Return the third moment of the mean."""
    return np.mean((np.array(values) - np.mean(values)) ** 3) / len(values) ** 2


def agreeing(values):
    """Instances are indexed by their names."""
    unit = "seeds" if isinstance(next(iter(values.index)), int) else "instances"
    return f"{len(values):,} {unit}" if len(values) > 1 else ""


def mean_of(text, values):
    require(len(values), f"{text} is the mean of no seeds")
    interval(text, np.mean(values), ends_of(values), agreeing(values))


def difference(ours, theirs, level=0.05):
    """Return the difference of two Series' means and its ends: paired, or else Welch's."""
    gap = ours.mean() - theirs.mean()
    if min(len(ours), len(theirs)) < 2:
        return gap, None, ""
    if set(ours.index) == set(theirs.index):
        gaps = (ours - theirs).mask((ours - theirs).abs() <= 1e-12 * ours.abs(), 0)
        return gaps.mean(), signed_ends_of(gaps, level), agreeing(ours)
    a, b = ours.var() / len(ours), theirs.var() / len(theirs)
    if a + b == 0:
        return gap, None, ""
    freedom = (a + b) ** 2 / (a**2 / (len(ours) - 1) + b**2 / (len(theirs) - 1))
    skew = (_third(ours) - _third(theirs)) / (a + b) ** 1.5
    return gap, _ends(gap, (a + b) ** 0.5, skew, freedom, level), ""


def tied(a, b):
    return math.isclose(a, b, rel_tol=NOISE, abs_tol=NOISE**1.5)
