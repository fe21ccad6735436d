"""UCBVI with its Bernstein bonus (Azar, Osband and Munos, 2017), for costs and terminal costs."""

import math
from dataclasses import dataclass

import numpy as np

from sspreg.algos.induction.backup import Bonus
from sspreg.algos.induction.induction import Induction, InductionLearner
from sspreg.algos.parts.bonuses import logarithm
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Excerpt
from sspreg.learning.learners import Traits
from sspreg.support.numerics.arrays import Floats
from sspreg.support.schema import IdleKeys, NonNegative


@dataclass(frozen=True, kw_only=True)
class UCBVIBernsteinSettings(Induction):
    variance_term: NonNegative
    range_term: NonNegative
    correction_term: NonNegative
    error_term: NonNegative


class UCBVIBernstein(InductionLearner):
    schema = UCBVIBernsteinSettings
    traits = Traits(guaranteed_in=("finite_horizon",))
    idle_keys = (
        *InductionLearner.idle_keys,
        IdleKeys(
            ["algo.error_term"],
            lambda c: c["algo.correction_term"] == 0,
            "algo.correction_term is 0",
        ),
    )
    settings: UCBVIBernsteinSettings

    def bonus(self, experience: Experience, interval: int) -> Bonus:
        """With L = ln(5HSAT/δ), T = Hm, R the range of the values, and N a state's visits:

        b = √(8L Var(J)/n) + 14RL/(3(n − 1)) + √(8 E[min(100² R² H S² A L²/N(next), R²)]/n)

        This is section 4.2 of Drago, Mussi and Metelli, with the original constants that it names.
        """
        c, briefing = self.settings, self.briefing
        events = 5 * (briefing.states + 1) * briefing.most_actions * briefing.horizon**2 * interval
        log = logarithm(c, math.log(events / (c.delta * briefing.delta_share)), experience)
        visits = experience.visits_or_one
        spread = np.sqrt(c.variance_term * log / visits)
        fixed = c.range_term * self.value_range * log / (3 * np.maximum(visits - 1, 1))
        if c.correction_term:
            fixed += np.sqrt(c.correction_term * self._square_errors(experience, log) / visits)
        if briefing.costs is None:
            fixed += spread * np.sqrt(experience.cost_variance)
        return Bonus(fixed, spread, clip_actions=True)

    def _square_errors(self, experience: Experience, log: Floats) -> Floats:
        """Return each pair's bound on E[(J − J*)²] at the next state. The goal's J is exact."""
        briefing, pair, next_state = self.briefing, experience.pair, experience.next_state
        of_pairs = experience.all_visits if isinstance(experience, Excerpt) else experience.visits
        visits = np.append(np.add.reduceat(of_pairs, briefing.first_pair[:-1]), 0)
        size = briefing.horizon * (briefing.states + 1.0) ** 2 * briefing.most_actions
        enough = size * (self.settings.error_term * log[pair]) ** 2
        shares = np.minimum(enough / np.maximum(visits[next_state], 1), 1)
        shares[next_state == briefing.states] = 0
        means = np.bincount(pair, experience.probability * shares, len(log)).astype(float)
        return self.value_range**2 * means

    def burn_in(self) -> float:
        """The correction falls only as 1/√n at first."""
        return max(super().burn_in(), self.settings.correction_term * self.value_range**2)
