"""Upper Lower Confidence Value Iteration (Cohen, Efroni, Mansour and Rosenberg, Algorithm 2)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sspreg.algos.induction.backup import Bonus
from sspreg.algos.induction.induction import Induction, InductionLearner
from sspreg.algos.parts.bonuses import Scales, logarithm, pair_logarithm, scales
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Traits
from sspreg.learning.plan import PlanEstimates
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import trusting_kernel
from sspreg.support.schema import NonNegative


@dataclass(frozen=True, kw_only=True)
class ULCVISettings(Induction):
    variance_term: NonNegative
    cost_term: NonNegative
    horizon_term: NonNegative
    bound_term: NonNegative
    gap_term: NonNegative


class _Terms(NamedTuple):
    printed: float  # the paper's L
    variance: float  # the factor of L/n under the square roots
    transition: float  # the factor of L/n in b_p
    cost: float  # the factor of L/n in b_c


class ULCVI(InductionLearner):
    schema = ULCVISettings
    traits = Traits(
        theorem="known_b",
        guaranteed_in=("ssp", "finite_horizon"),
        terms=(
            ("horizon_term", "the H³ term"),
            ("gap_term", "the term with the upper value"),
            ("log_scale", "the logarithm with δ"),
        ),
    )
    settings: ULCVISettings

    def bonus(self, experience: Experience, interval: int) -> Bonus:
        """With L = 3 ln(3SAHm/δ), n = max(visits, 1) and B the bound on the optimal cost:

        b_c = √(2 Var(C) L/n) + 5L/n
        b_p = √(2 Var(J_lower) L/n) + 62 H³ S L/(B n) + B/(16 H²) · E[J_upper − J_lower]

        These are the paper's equation (2), which paper/algorithm_3.py has in plain NumPy.
        The practical constants have the ratio logarithm, a multiple of B L/n in the place of the
        H³ term, and no last term.
        """
        c, briefing = self.settings, self.briefing
        states, horizon, bound = briefing.states + 1, briefing.horizon, briefing.bound
        is_unknown = briefing.costs is None
        terms = _Terms(
            printed=self._printed_logarithm(interval),
            variance=float(c.variance_term),
            transition=c.horizon_term * horizon**3 * states / bound + c.bound_term * bound,
            cost=float(c.cost_term if is_unknown else 0),
        )
        variances = experience.cost_variance if is_unknown else np.zeros(len(experience.visits))
        fixed, spread = np.empty(len(variances)), np.empty(len(variances))
        _fill_bonus(terms, scales(c, experience), experience.visits, variances, fixed, spread)
        return Bonus(fixed, spread, mean_gap=c.gap_term * bound / horizon**2)

    def _printed_logarithm(self, interval: int) -> float:
        briefing = self.briefing
        events = 3 * (briefing.states + 1) * briefing.most_actions * briefing.horizon * interval
        return 3 * math.log(events / (self.settings.delta * briefing.delta_share))

    def estimates(self, experience: Experience) -> PlanEstimates:
        c = self.settings
        log = logarithm(c, self._printed_logarithm(self._interval), experience)
        rate = log / experience.visits_or_one
        cost_bonus = np.sqrt(c.variance_term * experience.cost_variance * rate) + c.cost_term * rate
        return replace(super().estimates(experience), logarithm=log, cost_bonus=cost_bonus)


@trusting_kernel
def _fill_bonus(
    terms: _Terms, scales: Scales, visits: Ints, variances: Floats, fixed: Floats, spread: Floats
) -> None:
    for pair in range(len(visits)):
        rate = pair_logarithm(scales, terms.printed, visits[pair]) / max(visits[pair], 1)  # L/n
        spread[pair] = math.sqrt(terms.variance * rate)
        cost_bonus = spread[pair] * math.sqrt(variances[pair]) + terms.cost * rate
        fixed[pair] = terms.transition * rate + cost_bonus
