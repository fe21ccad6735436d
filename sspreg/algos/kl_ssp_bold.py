"""`kl_ssp` with a bolder bound, which a rare good outcome can fool. See docs/kl-ssp.md."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.kl.memory import BOLD, BoldConstants, Constants
from sspreg.algos.kl.playing import KLLearner, PlanGrowth
from sspreg.learning.briefing import Briefing
from sspreg.support.schema import NonNegative


@dataclass(frozen=True, kw_only=True)
class BoldSettings:
    growth: PlanGrowth
    log_scale: NonNegative
    route_scale: NonNegative
    stay_scale: NonNegative
    range_term: NonNegative
    log_offset: NonNegative
    goal_offset: NonNegative


class BoldKLSSP(KLLearner):
    schema = BoldSettings

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        bold = BoldConstants(**{key: float(settings[key]) for key in BoldConstants._fields})
        super().__init__(briefing, rng, Constants(BOLD, bold=bold), BoldSettings(**settings).growth)
