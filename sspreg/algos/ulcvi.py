"""Upper Lower Confidence Value Iteration (Cohen, Efroni, Mansour and Rosenberg, Algorithm 2)."""

import math
from dataclasses import dataclass

import numpy as np

from sspreg.algos.induction.backup import Bonus
from sspreg.algos.induction.induction import Induction, InductionLearner
from sspreg.algos.parts.bonuses import logarithm
from sspreg.learning.experience import Experience
from sspreg.schema import NonNegative


@dataclass(frozen=True, kw_only=True)
class ULCVISettings(Induction):
    variance_term: NonNegative
    cost_term: NonNegative
    horizon_term: NonNegative
    bound_term: NonNegative
    gap_term: NonNegative


class ULCVI(InductionLearner):
    schema = ULCVISettings
    settings: ULCVISettings

    def bonus(self, experience: Experience, interval: int) -> Bonus:
        """With L = 3 ln(3SAHm/δ), n = max(visits, 1) and B the bound on the optimal cost:

        b_c = √(2 Var(C) L/n) + 5L/n
        b_p = √(2 Var(J_lower) L/n) + 62 H³ S L/(B n) + B/(16 H²) · E[J_upper − J_lower]

        The practical constants have the ratio logarithm, a multiple of B L/n in the place of the
        H³ term, and no last term.
        """
        c, briefing = self.settings, self.briefing
        states, horizon, bound = briefing.states + 1, briefing.horizon, briefing.bound
        events = 3 * states * briefing.most_actions * horizon * interval
        printed = 3 * math.log(events / (c.delta * briefing.delta_share))
        rate = logarithm(c, printed, experience) / experience.visits_or_one
        spread = np.sqrt(c.variance_term * rate)
        fixed = (c.horizon_term * horizon**3 * states / bound + c.bound_term * bound) * rate
        if briefing.costs is None:
            fixed += spread * np.sqrt(experience.cost_variance) + c.cost_term * rate
        return Bonus(fixed, spread, mean_gap=c.gap_term * bound / horizon**2)
