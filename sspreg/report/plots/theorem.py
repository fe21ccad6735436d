"""Both terms of the paper's regret bound on a plot: as curves, or in a remark."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from sspreg.experiment.config.job import Divisor
from sspreg.experiment.config.overrides import show
from sspreg.report.data.results import Result
from sspreg.report.plots import style
from sspreg.report.plots.dividing import FIRST_DIVIDED, divided, theorem_of
from sspreg.support.numerics.arrays import Floats

UNKNOWN_CONSTANT = "The theorem's constant factor is unknown."
_OF_THE_PAPER = "ULCVI", "PlainULCVI", "UnknownB"
_TERMS = {
    "leading": ("first term, √((B*²+B*)SAK) ln(KT*SA/δ)", "-"),
    "lower_order": ("second term, T*⁵S²A ln⁶(KT*SA/δ)/B*²", "-."),
}


def as_printed(results: Sequence[Result]) -> Result | None:
    """Return a result of the paper's algorithm with its printed constants, if there is one."""
    for result in results:
        config = result.config
        is_papers = config["algo._target_"].rpartition(".")[2] in _OF_THE_PAPER
        if is_papers and config.get("algo.constants") == "paper" and not config["horizon"]:
            return result
    return None


def draw_terms(ax: Axes, result: Result, divide: Divisor | None) -> list[tuple[Floats, Floats]]:
    """Draw the two terms against K, and return their curves."""
    if (theorem := theorem_of(result)) is None:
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
    if (theorem := theorem_of(result)) is None or result.config["horizon"]:
        return []
    second = theorem.lower_order(result.episodes)
    size = style.number(float(f"{second:.2g}")) if np.isfinite(second) else "infinite"
    return [
        f"The theorem also has a logarithm, and a second term, which is {size} at "
        f"K = {show(result.episodes)}. Its constant factor is unknown."
    ]
