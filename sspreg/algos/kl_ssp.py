"""An optimistic learner on KL confidence bounds. It is told nothing. See docs/kl-ssp.md."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sspreg.algos.kl.memory import BOLD, PROVEN, BoldConstants, Constants
from sspreg.algos.kl.playing import KLLearner, PlanGrowth
from sspreg.algos.parts.settings import Delta
from sspreg.learner import Briefing
from sspreg.schema import NonNegative


@dataclass(frozen=True, kw_only=True)
class KLSettings:
    bound: Literal["proven", "practical"]
    delta: Delta
    growth: PlanGrowth
    log_scale: NonNegative
    route_scale: NonNegative
    stay_scale: NonNegative
    range_term: NonNegative
    log_offset: NonNegative
    goal_offset: NonNegative


class KLSSP(KLLearner):
    schema = KLSettings

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        c = KLSettings(**settings)
        constants = Constants(
            PROVEN if c.bound == "proven" else BOLD,
            math.log(2 * briefing.states / c.delta),
            BoldConstants(*(float(settings[key]) for key in BoldConstants._fields)),
        )
        super().__init__(briefing, rng, constants, c.growth)
