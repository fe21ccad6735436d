"""Optimistic and pessimistic backward induction (the paper's Algorithm 3), for any bonus.

paper/algorithm_3.py has it as printed. This version takes shortcuts that leave its plan as it is.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspreg.algos.induction.backup import LOWER, UPPER, Bonus, Estimates
from sspreg.algos.induction.repair import patch, repaired_policy
from sspreg.algos.induction.shortcuts import (
    Layers,
    Leads,
    add_drift,
    add_layer,
    forget_leads,
    greedy_values,
    new_layers,
    new_leads,
)
from sspreg.algos.induction.tables import repaired_tables, whole_tables
from sspreg.algos.parts.bonuses import burn_in_caveat
from sspreg.algos.parts.models import sparse_model
from sspreg.algos.parts.plans import grown, tie_ranks
from sspreg.algos.parts.settings import IDLE_COST_TERM, Confidence, Growth
from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.learning.experience import Experience
from sspreg.learning.kinds import Amender, Excerpt, excerpt
from sspreg.learning.learners import FiniteHorizonLearner
from sspreg.learning.plan import Plan, PlanEstimates
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.jit import trusting_kernel
from sspreg.support.schema import IdleKeys, NonNegative


@trusting_kernel
def _induct(
    estimates: Estimates,
    terminal_costs: Floats,
    horizon: int,
    ceiling: float,
    tolerance: float,
    values: Floats,
    leads: Leads,
    layers: Layers,
) -> int:
    """Algorithm 3, in the two tables of `values` by turns. Return the steps worked out.

    Once no value moves by more than `tolerance`, all earlier steps have the same layer.
    """
    later, now = values[0], values[1]
    for state, cost in enumerate(terminal_costs):
        later[state, LOWER], later[state, UPPER] = cost, min(cost, ceiling)
    forget_leads(leads, estimates)
    for step in range(horizon, 0, -1):
        new_layer = False
        for state in range(np.uint64(len(leads.choice))):
            lower, upper, changed = greedy_values(estimates, leads, later, state)
            now[state, LOWER], now[state, UPPER] = max(lower, 0.0), min(upper, ceiling)
            new_layer |= changed
        if new_layer and not add_layer(layers, leads, estimates.model[0], step):
            break
        if add_drift(leads, later, now) <= tolerance:
            break
        later, now = now, later
    return horizon - step + 1


@dataclass(frozen=True, kw_only=True)
class Induction(Confidence):
    growth: Growth
    tolerance: NonNegative
    repair_from: NonNegative | None = None
    repair_gap: NonNegative = 0.0


@dataclass
class _Repaired:
    steps: int  # at the latest repair
    policy: Ints  # these are brought up to date by each patch
    visits: Ints
    limits: Ints


class InductionLearner(FiniteHorizonLearner, Amender):
    """Plans by backward induction, and again after an interval in which a count has doubled."""

    revision = 2
    idle_keys: tuple[IdleKeys, ...] = (
        IDLE_COST_TERM,
        IdleKeys(
            ["algo.repair_from"],
            lambda c: c.get("algo.gap_term") and c.get("algo.repair_from") is not None,
            "a bonus with a gap_term is never repaired",
        ),
        IdleKeys(
            ["algo.repair_gap"], lambda c: c.get("algo.repair_from") is None, "nothing is repaired"
        ),
    )
    schema: type[Induction]
    _values: Floats  # J_lower and J_upper at the first step, under the latest plan
    _rank: Floats  # broke the ties of the latest full induction
    _worked: int  # the steps that it worked out
    _interval = 1  # of the latest plan
    _inducted_at = 0  # the steps made before the latest full induction
    _repaired: _Repaired | None = None  # unless the latest plan was a full induction
    _may_repair = False  # whether the problem is large, and the bonus needs no J_upper
    _room = 16  # for a plan's distinct layers

    def __init__(
        self, briefing: FiniteHorizonBriefing, rng: np.random.Generator, **settings: Any
    ) -> None:
        super().__init__(briefing, rng)
        self.settings = self.schema(**settings)
        self._leads = new_leads(briefing.states)

    @abstractmethod
    def bonus(self, experience: Experience, interval: int) -> Bonus: ...

    @property
    def value_range(self) -> float:
        """The most that any policy can cost."""
        return self.briefing.horizon + float(self.briefing.terminal_costs.max())

    @property
    def lower(self) -> Floats:
        return self._values[:-1, LOWER]

    @property
    def upper(self) -> Floats:
        return self._values[:-1, UPPER]

    def plan(self, experience: Experience, interval: int) -> Plan:
        """Run the whole induction, unless a large problem may do with a repair or a patch."""
        self._interval = interval
        if self.can_amend(experience.steps):
            return self._patched_plan(experience)
        if self._may_repair and experience.steps < 2 * self._inducted_at:
            return self._repaired_plan(experience)
        return self._whole_plan(experience)

    def can_amend(self, steps: int) -> bool:
        """Patches follow a repair for `repair_gap` steps a pair, unless the steps have doubled."""
        if self._repaired is None:
            return False
        gap = self.settings.repair_gap * self.briefing.pairs
        return steps < min(self._repaired.steps + gap, 2 * self._inducted_at)

    def _whole_plan(self, experience: Experience) -> Plan:
        """Algorithm 3, over all H steps. J_upper is left at 0 if the bonus does not use it."""
        c, briefing = self.settings, self.briefing
        estimates = self._estimates(experience, briefing.first_pair, briefing.costs)
        uses_upper = estimates.bonus.uses_upper
        large = c.repair_from is not None and briefing.pairs * briefing.horizon >= c.repair_from
        self._may_repair = large and not uses_upper
        self._inducted_at, self._repaired = experience.steps, None
        self._rank = estimates.rank
        layers = self._induct(estimates, self.value_range if uses_upper else 0.0)
        used, limits = slice(layers.first.item(), None), grown(experience.visits, c.growth)
        return Plan(layers.policy[used], layer_ends=layers.ends[used], visit_limits=limits)

    def _repaired_plan(self, experience: Experience) -> Plan:
        """One row for all H steps, found from the last plan's values."""
        estimates = self._estimates(experience, self.briefing.first_pair, self.briefing.costs)
        actions = repaired_policy(estimates, self._values, self._tolerance(experience.steps))
        limits = grown(experience.visits, self.settings.growth)
        self._repaired = _Repaired(
            experience.steps, actions.copy(), experience.visits.copy(), limits.copy()
        )
        return Plan(actions, visit_limits=limits)

    def _patched_plan(self, experience: Experience) -> Plan:
        """Amend the last plan, for a caller that has no excerpt and wants the whole of it."""
        first_pair, repaired = self.briefing.first_pair, self._repaired
        assert repaired is not None
        played = np.add.reduceat(experience.visits != repaired.visits, first_pair[:-1])
        self.amend(excerpt(experience, first_pair, np.flatnonzero(played)), self._interval)
        return Plan(repaired.policy.copy(), visit_limits=repaired.limits.copy())

    def amend(self, played: Excerpt, interval: int) -> Plan:
        """Patch the plan: back up only the states that have been played since the last one."""
        self._interval, repaired, known = interval, self._repaired, self.briefing.costs
        assert repaired is not None
        costs = None if known is None else known[played.pairs]
        estimates = self._estimates(played, played.first_pair, costs)
        tolerance = self._tolerance(played.all_steps)
        patch(estimates, played.of_states, self._values, tolerance, repaired.policy)
        limits = grown(played.visits, self.settings.growth)
        repaired.visits[played.pairs], repaired.limits[played.pairs] = played.visits, limits
        return Plan(repaired.policy[played.of_states], visit_limits=limits)

    def _estimates(
        self, experience: Experience, first_pair: Ints, costs: Floats | None
    ) -> Estimates:
        return Estimates(
            (first_pair, experience.first, experience.next_state, experience.probability),
            experience.mean_cost if costs is None else costs,
            self.bonus(experience, self._interval),
            tie_ranks(self.settings.ties, experience, self.rng),
        )

    def _tolerance(self, steps: int) -> float:
        """Return how far from the fixed point a repair or a patch may stop."""
        return max(self.settings.tolerance, 0.01 * self.briefing.bound / math.sqrt(steps))

    def _induct(self, estimates: Estimates, ceiling: float) -> Layers:
        briefing = self.briefing
        while True:
            values = np.zeros((2, briefing.states + 1, 2))
            layers = new_layers(self._room, briefing.states)
            task = briefing.terminal_costs, briefing.horizon, ceiling, self.settings.tolerance
            steps = _induct(estimates, *task, values, self._leads, layers)
            if layers.first[0] >= 0:
                self._values, self._worked = values[steps % 2], steps
                return layers
            self._room *= 4

    def estimates(self, experience: Experience) -> PlanEstimates:
        briefing = self.briefing
        model = sparse_model(briefing, experience, experience.probability)
        costs = experience.mean_cost if briefing.costs is None else briefing.costs
        made_from = Estimates(model, costs, self.bonus(experience, self._interval), self._rank)
        if self._repaired:
            return repaired_tables(made_from, self._values)
        ceiling = self.value_range if made_from.bonus.uses_upper else 0.0
        task = briefing.terminal_costs, briefing.horizon, ceiling
        return whole_tables(made_from, *task, self._worked)

    def optimistic_values(self) -> Floats:
        return self.lower

    def burn_in(self) -> float:
        """Return the visits at which the bonus's fixed part, falling as 1/n, is down to 1."""
        blank = Experience.blank(self.briefing.states, self.briefing.pairs)
        return float(self.bonus(blank, self._interval).fixed[0])

    def details(self, episodes: int) -> dict[str, float | None]:
        return {"burn_in": self.burn_in()}

    def caveat(self, steps: float) -> str | None:
        return burn_in_caveat(self.burn_in(), self.briefing, steps)
