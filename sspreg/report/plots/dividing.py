"""Regret over ln K or over √K, and the level that theory gives for each."""

from statistics import fmean

import numpy as np

from sspreg.experiment.config.job import Divisor
from sspreg.problem.theorem import Theorem, delta_of
from sspreg.report.data.results import Result
from sspreg.support.numerics.arrays import Floats

FIRST_DIVIDED = 2  # episode, as ln 1 is 0
DIVISORS = {"log": " ÷ ln K", "sqrt": " ÷ √K"}
RATES = {
    "log": "least regret, which holds only as K → ∞",
    "sqrt": "the paper's rate, √((B*² + B*)SA)",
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
    theorem = theorem_of(result)
    return theorem and theorem.rate


def theorem_of(result: Result) -> Theorem | None:
    """Return the paper's bound for a result's problem, if the run has the figures for it."""
    problem, scale = result.summary.problem, result.summary.cost_scale
    sizes = problem.b_star, problem.t_star, problem.states, problem.pairs
    delta = delta_of(result.summary.config["algo"])
    return Theorem(*sizes, delta, scale) if scale and problem.is_solved else None
