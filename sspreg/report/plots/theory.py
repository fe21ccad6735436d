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
_TERMS = ("first", "-"), ("second", "-."), ("third", ":")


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


def as_printed(results: Sequence[Result]) -> list[Result]:
    """Return a result for each of the paper's theorems whose guarantee one of them has."""
    covered = (r for r in results if r.declared.theorem and r.declared.guarantee)
    return list({r.declared.theorem: r for r in covered if not r.config["horizon"]}.values())


def draw_terms(ax: Axes, result: Result, divide: Divisor | None) -> list[tuple[Floats, Floats]]:
    """Draw the terms of a result's theorem against K, and return their curves."""
    if (theorem := result.theorem) is None:
        return []
    curves, episodes = [], np.geomspace(FIRST_DIVIDED, max(result.episodes, FIRST_DIVIDED), 60)
    name, colour = ("theorem", "black") if theorem.knows_b_star else ("for unknown B*", "0.55")
    described = zip(theorem.terms(episodes), theorem.formulas, _TERMS, strict=False)
    for term, formula, (place, dashes) in described:
        if np.isfinite(term).all() and term.all():
            curves.append(divided(episodes, term, divide))
            look = {"color": colour, "linestyle": dashes, "linewidth": 0.9}
            style.line(ax, *curves[-1], f"{name}: {place} term, {formula}", **look)
    return curves


def second_term_remark(result: Result) -> list[str]:
    """For a plot that shows only the rate, as the further terms would flatten its curves."""
    if (theorem := result.theorem) is None or result.config["horizon"]:
        return []
    rest = sum(theorem.terms(result.episodes)[1:])
    size = style.number(float(f"{rest:.2g}")) if np.isfinite(rest) else "infinite"
    more = "a second term, which is" if theorem.knows_b_star else "two more terms, whose sum is"
    return [
        f"The theorem also has a logarithm, and {more} {size} at K = {show(result.episodes)}. "
        "Its constant factor is unknown."
    ]
