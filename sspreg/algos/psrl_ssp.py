"""PSRL-SSP (Jafarnia-Jahromi, Chen, Jain and Luo, 2023, Algorithm 1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from sspreg.algos.parts.models import optimal_policy
from sspreg.algos.parts.settings import Growth
from sspreg.learning.briefing import Briefing
from sspreg.learning.experience import Experience
from sspreg.learning.learners import Planner, Traits
from sspreg.learning.plan import Plan, Situation
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats
from sspreg.support.schema import IdleKeys, Range

MAX_ENTRIES = 20_000_000  # a sampled model is dense


@dataclass(frozen=True, kw_only=True)
class PSRLSettings:
    prior: Annotated[float, Range(1e-3, 1e6)]
    cost_prior: Annotated[float, Range(1e-3, 1e6)]
    growth: Growth
    sparse_costs: bool = False
    as_printed: bool = False  # which `constants: paper` sets: it turns on the floor for free steps


class PSRLSSP(Planner):
    """In each epoch, plays the optimal policy of a model drawn from the posterior."""

    schema = PSRLSettings
    traits = Traits(guaranteed_in=("ssp",), optional=("episodes",))
    leaves_free_loops = False
    idle_keys = (
        IdleKeys(
            ["algo.cost_prior", "algo.sparse_costs"],
            lambda c: c.get("algo.known_costs"),
            "known costs need no prior",
        ),
    )

    def __init__(self, briefing: Briefing, rng: np.random.Generator, **settings: Any) -> None:
        super().__init__(briefing, rng)
        self.settings = PSRLSettings(**settings)
        columns = briefing.states + 1
        if briefing.pairs * columns > MAX_ENTRIES:
            raise InputError(
                f"algo=psrl_ssp samples dense models, and this one would have "
                f"{briefing.pairs * columns:,} entries. The limit is {MAX_ENTRIES:,}."
            )
        self._first = np.arange(briefing.pairs + 1) * columns
        self._next_state = np.tile(np.arange(columns), briefing.pairs)
        self._began = 0  # the episodes finished when the last epoch began

    @classmethod
    def revision_for(cls, algo: Mapping[str, Any], has_free_steps: bool) -> int:
        return 2 if algo.get("constants") == "paper" and has_free_steps else 1  # with the floor

    @classmethod
    def leaves_free_loops_with(cls, algo: Mapping[str, Any]) -> bool:
        return algo.get("constants") == "paper"

    def plan(self, experience: Experience, now: Situation) -> Plan:
        c, briefing = self.settings, self.briefing
        # A Gamma(a) variate is a Gamma(a + 1) one times U^(1/a). Its logarithm cannot underflow.
        shape = c.prior + experience.dense_counts()
        logs = np.log(self.rng.standard_gamma(shape + 1))
        logs -= self.rng.standard_exponential(shape.shape) / shape
        self.sample = np.exp(logs - logs.max(axis=1, keepdims=True))
        self.sample /= self.sample.sum(axis=1, keepdims=True)
        cost = self.sampled_costs(experience) if briefing.costs is None else briefing.costs
        if c.as_printed:
            cost = np.maximum(cost, self.floor(experience, now.episodes))
        model = briefing.first_pair, self._first, self._next_state, self.sample.ravel()
        values = np.zeros(briefing.states + 1)
        policy = optimal_policy(model, cost, np.zeros(briefing.pairs), values)

        # An epoch ends once it has more episodes than the last, or a count has more than doubled.
        previous, self._began = now.episodes - self._began, now.episodes
        extra = np.minimum((c.growth - 1) * experience.visits, 4e18).astype(np.int64)
        return Plan(policy, visit_limits=experience.visits + extra + 1, episodes=previous + 1)

    def floor(self, experience: Experience, episodes: int) -> float:
        """Theorem 3.6: if a step is free, every cost is raised to ε = (S²A/K)^(2/3), at most 1.

        An unknown cost counts as free while it has been tried and never paid. If K is not known,
        the episodes so far stand for it.
        """
        b = self.briefing
        is_free = (
            (experience.visits > 0) & (experience.cost_sum == 0)
            if b.costs is None
            else b.costs == 0
        )
        ratio = b.states**2 * b.most_actions / b.told.get("episodes", episodes + 1)
        return min(ratio ** (2 / 3), 1.0) if is_free.any() else 0.0

    def sampled_costs(self, experience: Experience) -> Floats:
        """Draw from a Beta posterior, where the paper's Remark 3.3 proposes a normal-gamma one.

        With `sparse_costs`, the prior expects one cost in S steps. If it expected one in two, a
        long route of unknown steps would never look cheap enough to try.
        """
        c = self.settings
        paid_prior = c.cost_prior / self.briefing.states if c.sparse_costs else c.cost_prior
        unpaid = np.maximum(experience.visits - experience.cost_sum, 0)
        return self.rng.beta(paid_prior + experience.cost_sum, c.cost_prior + unpaid)
