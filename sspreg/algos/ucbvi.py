"""UCBVI with its Hoeffding bonus (Azar, Osband and Munos, 2017), for costs and terminal costs."""

import math
from dataclasses import dataclass

import numpy as np

from sspreg.algos.induction.backup import Bonus
from sspreg.algos.induction.induction import Induction, InductionLearner
from sspreg.algos.parts.bonuses import logarithm
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Traits
from sspreg.support.schema import NonNegative


@dataclass(frozen=True, kw_only=True)
class UCBVISettings(Induction):
    hoeffding_term: NonNegative


class UCBVI(InductionLearner):
    schema = UCBVISettings
    traits = Traits(guaranteed_in=("finite_horizon",))
    settings: UCBVISettings

    def bonus(self, experience: Experience, interval: int) -> Bonus:
        """b = 7 R L/√n, with L = ln(5SAT/δ), T = Hm and R the range of the values.

        Checked at second hand only.
        """
        c, briefing = self.settings, self.briefing
        events = 5 * (briefing.states + 1) * briefing.most_actions * briefing.horizon * interval
        log = logarithm(c, math.log(events / (c.delta * briefing.delta_share)), experience)
        fixed = c.hoeffding_term * self.value_range * log / np.sqrt(experience.visits_or_one)
        return Bonus(fixed, spread=np.zeros_like(fixed), clip_actions=True)

    def burn_in(self) -> float:
        return super().burn_in() ** 2  # this bonus falls as 1/√n
