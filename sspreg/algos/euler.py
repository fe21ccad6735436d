"""EULER with Bernstein bounds (Zanette and Brunskill, 2019), for costs and terminal costs."""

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
class EULERSettings(Induction):
    cost_term: NonNegative
    range_term: NonNegative
    gap_term: NonNegative


class EULER(InductionLearner):
    schema = EULERSettings
    traits = Traits(guaranteed_in=("finite_horizon",))
    settings: EULERSettings

    def bonus(self, experience: Experience, interval: int) -> Bonus:
        """With L = ln(4SAT/δ′), δ′ = δ/7, T = Hm and R the range of the values:

        b_c = √(2 Var(C) L/n) + 7L/(3(n − 1))
        b_p = √(2 Var(J) L/n) + RL/(3(n − 1)) + (4RL/3 + R√(2L))/n + √(2L/n) ‖J_upper − J_lower‖₂

        The bonus is checked at second hand only, and the 7 in δ′ not at all.
        """
        c, briefing = self.settings, self.briefing
        events = 28 * (briefing.states + 1) * briefing.most_actions * briefing.horizon * interval
        log = logarithm(c, math.log(events / (c.delta * briefing.delta_share)), experience)
        visits = experience.visits_or_one
        fewer = np.maximum(visits - 1, 1)
        spread = np.sqrt(2 * log / visits)
        lower_order = log / (3 * fewer) + (4 * log / 3 + np.sqrt(2 * log)) / visits
        fixed = c.range_term * self.value_range * lower_order
        if briefing.costs is None:
            fixed += spread * np.sqrt(experience.cost_variance) + c.cost_term * log / fewer
        rms_gap = c.gap_term * spread if c.gap_term else np.empty(0)
        return Bonus(fixed, spread, rms_gap=rms_gap, clip_actions=True)
