"""What learners take off a cost or add to it: a bonus's logarithm, and a price for free loops."""

import math

import numpy as np

from sspreg.algos.parts.settings import Confidence
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import helper, kernel

Scales = tuple[float, float, float]  # log_scale, ratio_scale and t/pairs


@helper
def loop_floor(scale: float, floor: float, mean_cost: float, visits: int, episodes: int) -> float:
    """Return scale · k^(−1/3) for a pair that costs at most `floor` and is played in a loop, or 0.

    The papers' own floors end a free loop too, but only after millions of steps or far more.
    """
    if mean_cost <= floor and visits > 100 * (episodes + 1):
        return scale / (episodes + 1) ** (1 / 3)
    return 0.0


def scales(settings: Confidence, experience: Experience) -> Scales:
    return float(settings.log_scale), float(settings.ratio_scale), experience.mean_visits


@helper
def pair_logarithm(scales: Scales, printed: float, visits: int) -> float:
    """Return log_scale · `printed` + ratio_scale · ln(1 + t/(pairs · n)), where n is at least 1.

    The ratio is small for what is being played. For what is neglected it grows as ln t does, and
    that is what brings an unlucky action back.
    """
    log_scale, ratio_scale, mean_visits = scales
    return log_scale * printed + ratio_scale * math.log(1 + mean_visits / max(visits, 1))


def logarithm(settings: Confidence, printed: Floats | float, experience: Experience) -> Floats:
    """Return `pair_logarithm` for each pair."""
    logs = np.empty(len(experience.visits))
    logs[:] = printed
    _scale_all(scales(settings, experience), experience.visits, logs)
    return logs


@kernel
def _scale_all(scales: Scales, visits: Ints, logs: Floats) -> None:
    for pair in range(len(logs)):
        logs[pair] = pair_logarithm(scales, logs[pair], visits[pair])


def burn_in_caveat(visits: float, briefing: Briefing, steps: float) -> str | None:
    """Warn if the bonus outweighs every cost until more `visits` a pair than the run can make."""
    if visits * briefing.pairs <= steps:
        return None
    return (
        f"its bonus outweighs every cost until an action has been tried about {visits:.0e} times, "
        f"and K optimal episodes have only about {steps / briefing.pairs:.0e} steps for each action"
    )
