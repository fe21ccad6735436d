"""A job on a problem whose true model is known: it is solved, and regret is exact."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from sspreg.algos.factory import build_learner
from sspreg.engine.leap.engines import MAX_STEPS
from sspreg.engine.observers import Checkpoint, Observer
from sspreg.engine.simulate import Trial, simulate
from sspreg.experiment.audit.admissibility import Constants
from sspreg.experiment.audit.auditor import MAX_SIZE, Auditor
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import is_built_in
from sspreg.experiment.runner.own_numbers import Tracer
from sspreg.experiment.runner.seed_tables import (
    has_map,
    known_states,
    pairs_of,
    policies_of,
    visits_of,
)
from sspreg.experiment.runner.setup import Ending, Findings, Setup
from sspreg.experiment.store.summary import TheoremTerms
from sspreg.experiment.store.tables import KNOWN, PAIRS, VISITS
from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.kinds import Delegator
from sspreg.learning.learners import Agent, CompiledAgent, FiniteHorizonLearner, Planner
from sspreg.problem.finite_horizon import MAX_TABLE, FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.problem.slow import free_loop
from sspreg.problem.solver import Solution, describe
from sspreg.problem.theorem import Theorem, delta_of
from sspreg.problem.time_bound import best_within
from sspreg.support.errors import InputError


@dataclass(frozen=True, eq=False)
class ModelSetup(Setup):
    has_model = True

    job: Job
    problem: SSP
    solution: Solution
    finite: FiniteHorizonSolution | None
    kind: Any

    @property
    def digest(self) -> str:
        return self.problem.digest

    @property
    def cost_scale(self) -> float:
        return self.problem.cost_scale

    @property
    def may_have_free_steps(self) -> bool:
        return self.problem.cost.min() == 0

    @cached_property
    def told(self) -> dict[str, float]:
        """The numbers that the learner is told, in the problem's units."""
        exact = {
            "b_star": (self.finite or self.solution).b_star * self.job.settings.b_star_factor,
            "t_star": self.solution.t_star * self.job.settings.t_star_factor,
            "episodes": self.job.settings.episodes,
        }
        declared = asdict(self.config.knowledge)
        told = {key: exact[key] if declared[key] == "exact" else declared[key] for key in exact}
        return {key: value for key, value in told.items() if value is not None}

    @cached_property
    def max_steps(self) -> int | None:
        """The step limit of a seed, or None for the engine's own, which grows with the episodes.

        The printed constants may rightly spend billions of steps in one episode, so they have only
        the limit of the counters, unless the problem has a free loop that their paper rules out.
        """
        algo, given = self.job.algo, self.job.settings.max_steps
        as_printed = algo.get("constants") == "paper" and is_built_in(algo["_target_"])
        if given or not as_printed:
            return given
        leaves = self.kind.leaves_free_loops_with(algo)
        return MAX_STEPS if leaves or free_loop(self.problem) is None else None

    @property
    def horizon(self) -> int:
        """The length of the learner's intervals, or 1 if it has none."""
        return self.config.horizon(self.briefing())

    @property
    def delta(self) -> float:
        """The learner's confidence parameter δ, or the usual one if it has none."""
        return delta_of(self.job.algo)

    @cached_property
    def caveat(self) -> str | None:
        algo = self.job.algo
        if algo.get("constants") != "paper" or not is_built_in(algo["_target_"]):
            return None
        steps = self.job.settings.episodes * float(self.problem.start @ self.solution.times)
        return self.learner(np.random.default_rng(0)).caveat(steps)

    def learner(self, rng: np.random.Generator) -> Planner | Agent:
        if self.config.traits.role == "optimum":
            return self.kind(self.briefing(), rng, (self.finite or self.solution).policy)
        learner = build_learner(self.config, self.briefing(), rng)
        if isinstance(learner, CompiledAgent) and not self.job.settings.compile:
            learner.compiled = False
        return learner

    def briefing(self) -> Briefing:
        """Return what the learner is told, in its own unit of cost."""
        problem, told, scale = self.problem, dict(self.told), self.problem.cost_scale
        if "b_star" in told:
            told["b_star"] /= scale
        starts = np.flatnonzero(problem.start)
        start = int(starts[0]) if len(starts) == 1 and self.job.settings.starts == "given" else None
        costs = problem.mean_cost / scale if self.config.knowledge.known_costs else None
        if self.finite is None:
            return Briefing(problem.first_pair, start, costs, told)
        horizon, terminal = self.finite.horizon, self.finite.terminal_cost / scale
        return FiniteHorizonBriefing(
            problem.first_pair,
            start,
            costs,
            told,
            horizon=horizon,
            terminal_costs=np.full(problem.states, terminal),
            bound=max(told.get("b_star", horizon + terminal), 1 / self.job.settings.episodes),
        )

    def check(self) -> None:
        algo, kind = self.job.algo, self.config.kind
        is_silent = issubclass(kind, Agent) and kind.final_actions is Agent.final_actions
        if self.job.settings.starts == "worst" and is_silent:
            raise InputError(
                f"starts=worst goes by the learner's policy, and {algo['name']} does not say it. "
                "Give it a method final_actions()."
            )
        if self.job.settings.starts == "worst" and self.horizon * self.problem.pairs > MAX_TABLE:
            raise InputError(
                f"starts=worst solves one interval exactly, and {self.horizon:,} steps times "
                f"{self.problem.pairs:,} state-action pairs are past the limit of {MAX_TABLE:,}."
            )
        direct = issubclass(kind, FiniteHorizonLearner) and algo.get("setting") != "ssp"
        if self.finite and not direct and self.config.traits.role == "learner":
            raise InputError(
                f"horizon makes a finite-horizon problem, and algo={algo['name']} is for SSPs. "
                "Use algo=ulcvi, ucbvi, ucbvi_bernstein or euler, or leave horizon out."
            )
        outcomes = len(self.problem.cost)
        if self.job.settings.audit and self.horizon * outcomes > MAX_SIZE:
            raise InputError(
                f"{self.problem.name} is too large to audit: its {outcomes:,} outcomes times the "
                f"horizon of {self.horizon:,} steps may be at most {MAX_SIZE:,}."
            )

    def problem_facts(self) -> dict[str, Any]:
        facts = describe(self.problem, self.solution, self.finite)
        bound = self.told.get("t_star", math.inf)
        if bound >= self.solution.t_star or self.finite or self.job.settings.starts == "worst":
            return facts
        if found := best_within(self.problem, self.solution, bound):
            facts["cost_within_t_star"] = float(self.problem.start @ found.costs)
        return facts

    def theorem_terms(self) -> TheoremTerms | None:
        if self.finite:
            return None
        problem, solution, episodes = self.problem, self.solution, self.job.settings.episodes
        sizes = solution.b_star, solution.t_star, problem.states, problem.pairs
        knows_b_star = self.config.traits.theorem != "unknown_b"
        theorem = Theorem(*sizes, self.delta, problem.cost_scale, knows_b_star)
        first, second, *more = map(float, theorem.terms(episodes))
        return TheoremTerms(
            leading=first,
            lower_order=second if math.isfinite(second) else None,
            third=more[0] if more else None,
            absent=frozenset({"third"}),
        )

    def observers(self, learner: Planner | Agent) -> list[Observer]:
        found: list[Observer] = []
        if self.job.settings.trace:
            found.append(Tracer(self.kind, learner, self.problem, self.finite))
        if self.job.settings.audit:
            optimal = (self.finite or self.solution).values
            found.append(Auditor(learner, self.problem, optimal, self.audit_constants()))
        return found

    def audit_constants(self) -> Constants:
        """The paper's B* and T* are bounds, so those that the learner was told stand for them."""
        truth, episodes = self.finite or self.solution, self.job.settings.episodes
        b_star = self.told.get("b_star", truth.b_star) / self.cost_scale
        return Constants(
            b_star=max(b_star, 1 / episodes),
            t_star=self.told.get("t_star", self.solution.t_star),
            episodes=episodes,
            delta=self.delta,
            in_reduction=self.finite is None,
        )

    def play(
        self,
        learner: Planner | Agent,
        seed: np.random.SeedSequence,
        observers: Sequence[Observer],
        progress: Callable[[int], None],
    ) -> Ending:
        trial = simulate(
            self.problem,
            self.solution,
            learner,
            self.checkpoints,
            seed,
            engine=self.job.settings.engine,
            starts=self.job.settings.starts,
            max_steps=self.max_steps,
            finite=self.finite,
            progress=progress,
            observers=observers,
        )
        end = Checkpoint(trial.final, trial.intervals, trial.plans)
        return Ending(end, trial.visits, partial(self._findings, learner, trial))

    def _findings(self, learner: Planner | Agent, trial: Trial) -> Findings:
        problem = self.problem
        numbers, policies = policies_of(problem, self.finite, trial)
        tables = {PAIRS: pairs_of(problem, trial), **policies}
        if has_map(problem):
            tables[VISITS] = visits_of(problem, trial)
        if isinstance(learner, Delegator):
            tables[KNOWN] = known_states(problem, self.solution, learner)
        return Findings(numbers, tables)
