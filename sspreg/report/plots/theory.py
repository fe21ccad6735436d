"""What theory adds to a plot: regret over ln K or √K, its level, and the theorem's terms."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.config.job import Divisor
from sspreg.experiment.config.overrides import show
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.support.numerics.arrays import Floats

FIRST_DIVIDED = 2  # episode, as ln 1 is 0
DIVISORS = {"log": " ÷ ln K", "sqrt": " ÷ √K"}
RATES = {
    "log": "least regret, which holds only as K → ∞",
    "sqrt": "the paper's rate, √((B*² + B*)SA)",
}
UNKNOWN_CONSTANT = "The theorem's constant factor is unknown."
_TERMS = {
    "leading": ("first term, √((B*²+B*)SAK) ln(KT*SA/δ)", "-"),
    "lower_order": ("second term, T*⁵S²A ln⁶(KT*SA/δ)/B*²", "-."),
}


def divided(episodes: Floats, rows: Floats, divide: Divisor | None) -> tuple[Floats, Floats]:
    if divide is None or not len(episodes):
        return episodes, rows
    shown = episodes >= min(FIRST_DIVIDED, episodes[-1])
    later = np.maximum(episodes[shown], FIRST_DIVIDED)
    return episodes[shown], rows[..., shown] / (
        np.log(later) if divide == "log" else np.sqrt(later)
    )


def theory(result: Result, divide: Divisor) -> float | None:
    """Return the level in the problem's unit, unless the run is too old to say it."""
    if result.members:
        levels = [theory(member, divide) for member in result.members]
        return None if None in levels else fmean(level or 0 for level in levels)
    if divide == "log":
        return result.summary.problem.lower_bound_rate
    theorem = result.theorem
    return theorem and theorem.rate


def as_printed(results: Sequence[Result]) -> Result | None:
    """Return a result of the paper's algorithm with its printed constants, if there is one."""
    for result in results:
        is_printed = result.config.get("algo.constants") == "paper"
        if result.declared.theorem and is_printed and not result.config["horizon"]:
            return result
    return None


def draw_terms(ax: Axes, result: Result, divide: Divisor | None) -> list[tuple[Floats, Floats]]:
    """Draw the two terms against K, and return their curves."""
    if (theorem := result.theorem) is None:
        return []
    curves, episodes = [], np.geomspace(FIRST_DIVIDED, max(result.episodes, FIRST_DIVIDED), 60)
    for name, (label, dashes) in _TERMS.items():
        if np.isfinite(term := getattr(theorem, name)(episodes)).all() and term.all():
            curves.append(divided(episodes, term, divide))
            look = {"color": "black", "linestyle": dashes, "linewidth": 0.9}
            style.line(ax, *curves[-1], f"theorem: {label}", **look)
    return curves


def second_term_remark(result: Result) -> list[str]:
    """For a plot that shows only the rate, as the second term would flatten its curves."""
    if (theorem := result.theorem) is None or result.config["horizon"]:
        return []
    second = theorem.lower_order(result.episodes)
    size = style.number(float(f"{second:.2g}")) if np.isfinite(second) else "infinite"
    return [
        f"The theorem also has a logarithm, and a second term, which is {size} at "
        f"K = {show(result.episodes)}. Its constant factor is unknown."
    ]
