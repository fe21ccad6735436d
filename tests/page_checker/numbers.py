"""Statistics, and the comparison of a printed number with the one that was recomputed."""

import math
import re
from decimal import Decimal

import numpy as np
from scipy import stats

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


def plus_minus(text, mean, margin):
    """A margin has two digits, and its mean as many decimals. One value has no margin."""
    shown_mean, _, shown_margin = text.partition(" ± ")
    require(bool(shown_margin) == (margin is not None), f"{text} should have the ± {margin}")
    if shown_margin:
        rounded(shown_margin, margin, digits=2)
    if shown_margin and number(shown_margin):
        within(shown_mean, mean, last_place(shown_mean))
    else:
        rounded(shown_mean, mean)


def margin_of(values, level=0.05):
    """Return half the width of Student's interval for the mean."""
    if len(values) < 2:
        return None
    return stats.t.isf(level / 2, len(values) - 1) * np.std(values, ddof=1) / len(values) ** 0.5


def mean_of(text, values):
    require(len(values), f"{text} is the mean of no seeds")
    plus_minus(text, np.mean(values), margin_of(values))


def difference(ours, theirs, level=0.05):
    """Return the difference of two Series' means and its margin: paired, or else Welch's."""
    gap = ours.mean() - theirs.mean()
    if min(len(ours), len(theirs)) < 2:
        return gap, None
    if set(ours.index) == set(theirs.index):
        return gap, margin_of(ours - theirs, level)
    a, b = ours.var() / len(ours), theirs.var() / len(theirs)
    if a + b == 0:
        return gap, 0.0
    freedom = (a + b) ** 2 / (a**2 / (len(ours) - 1) + b**2 / (len(theirs) - 1))
    return gap, stats.t.isf(level / 2, freedom) * (a + b) ** 0.5


def tied(a, b):
    return math.isclose(a, b, rel_tol=NOISE, abs_tol=NOISE**1.5)
