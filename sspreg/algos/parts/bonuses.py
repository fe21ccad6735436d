"""The logarithm in a bonus, and how long a bonus outweighs the costs."""

import numpy as np

from sspreg.algos.parts.settings import Confidence
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.numerics.arrays import Floats


def logarithm(settings: Confidence, printed: Floats | float, experience: Experience) -> Floats:
    """Return log_scale · `printed` + ratio_scale · ln(1 + t/(pairs · n)) for each pair.

    The ratio is small for what is being played. For what is neglected it grows as ln t does, and
    that is what brings an unlucky action back.
    """
    ratio = experience.mean_visits / experience.visits_or_one
    return settings.log_scale * printed + settings.ratio_scale * np.log(1 + ratio)


def burn_in_caveat(visits: float, briefing: Briefing, steps: float) -> str | None:
    """Warn if the bonus outweighs every cost until more `visits` a pair than the run can make."""
    if visits * briefing.pairs <= steps:
        return None
    return (
        f"its bonus outweighs every cost until an action has been tried about {visits:.0e} times, "
        f"and this run tries each about {steps / briefing.pairs:.0e} times"
    )
