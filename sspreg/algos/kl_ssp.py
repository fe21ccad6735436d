"""This project's own optimistic learner, which needs no prior knowledge of B*, T* or K.

Its proven bound is a KL confidence bound. The default is a tuned bonus in the shape of one, and has
no guarantee. docs/kl-ssp.md explains both.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sspreg.algos.kl.memory import PRACTICAL, PROVEN, Constants
from sspreg.algos.kl.playing import KLLearner, PlanGrowth
from sspreg.algos.parts.settings import Delta
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import Traits
from sspreg.support.schema import IdleKeys, NonNegative


@dataclass(frozen=True, kw_only=True)
class KLSettings:
    bound: Literal["proven", "practical"]
    delta: Delta
    growth: PlanGrowth
    patience: NonNegative = 0.0
    route_share: NonNegative = 1.0
    caution: NonNegative = 0.0


class KLSSP(KLLearner):
    schema = KLSettings
    traits = Traits(guaranteed_in=("ssp",))
    revision = 2
    idle_keys = (
        IdleKeys(
            ["algo.delta"], lambda c: c["algo.bound"] != "proven", "only the proven bound has a δ"
        ),
        IdleKeys(
            ["algo.patience", "algo.route_share", "algo.caution"],
            lambda c: c["algo.bound"] == "proven",
            "the proven bound has no tuned number",
        ),
    )

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        c = KLSettings(**settings)
        wrong = briefing.pairs - briefing.states  # W, the most pairs that can be wrong
        constants = Constants(
            PROVEN if c.bound == "proven" else PRACTICAL,
            confidence=math.log(2 * briefing.states / c.delta),
            delay=c.patience * math.log(1 + wrong),
            share=min(c.route_share / math.sqrt(briefing.states), 1.0),
            margin=c.caution / math.sqrt(max(wrong, 1)),
        )
        super().__init__(briefing, rng, constants, c.growth)
