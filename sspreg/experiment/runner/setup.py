"""A job made ready to play: its problem solved, and its learner briefed."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sspreg.algos.controls import Optimal, Uniform
from sspreg.algos.factory import LearnerConfig, build_learner, learner_config
from sspreg.algos.reduction import horizon_of
from sspreg.algos.unknown_b import UnknownB
from sspreg.engine import simulate
from sspreg.engine.leap.engines import MAX_STEPS
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import fingerprint, is_built_in, locate
from sspreg.experiment.store.summary import Fingerprints
from sspreg.learning.briefing import Briefing, FiniteHorizonBriefing
from sspreg.learning.kinds import SteppingPlanner
from sspreg.learning.learners import Agent, CompiledAgent, FiniteHorizonLearner, Planner
from sspreg.problem.finite_horizon import MAX_TABLE, FiniteHorizonSolution
from sspreg.problem.model import SSP
from sspreg.problem.slow import free_loop
from sspreg.problem.solver import Solution, solve
from sspreg.problem.theorem import delta_of
from sspreg.support.errors import InputError, listing


class OfJob(ABC):
    """What a job's setup has, with or without a true model."""

    job: Job
    kind: Any  # the learner's class

    @property
    @abstractmethod
    def digest(self) -> str:
        """A hash of the problem."""

    @property
    def makes_plans(self) -> bool:
        """Whether the learner ever holds a plan, without which the engine cannot leap."""
        return not issubclass(self.kind, Agent) or issubclass(self.kind, SteppingPlanner)

    @cached_property
    def config(self) -> LearnerConfig:
        return learner_config(
            self.kind, self.job.algo, finite_horizon=bool(self.job.settings.horizon)
        )

    @cached_property
    def fingerprints(self) -> Fingerprints:
        built_in = next(kind for kind in self.kind.__mro__ if is_built_in(kind.__module__))
        return Fingerprints(
            problem=self.digest,
            algorithm=self.job.code or fingerprint(self.kind),
            learner_revision=built_in.revision,
            engine_revision=simulate.REVISION,
        )

    @property
    def decision(self) -> Any:
        """The method that is to blame for an invalid plan or action."""
        return getattr(self.kind, "plan", None) or self.kind.act


@dataclass(frozen=True, eq=False)
class Setup(OfJob):
    job: Job
    problem: SSP
    solution: Solution
    finite: FiniteHorizonSolution | None
    kind: Any

    @property
    def digest(self) -> str:
        return self.problem.digest

    @cached_property
    def told(self) -> dict[str, float]:
        """The numbers that the learner is told, in the problem's units."""
        exact = {
            "b_star": (self.finite or self.solution).b_star,
            "t_star": self.solution.t_star,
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
        return MAX_STEPS if self.kind.leaves_free_loops or free_loop(self.problem) is None else None

    @property
    def horizon(self) -> int:
        """The length of the learner's intervals, or 1 if it has none."""
        if self.finite:
            return self.finite.horizon
        if not issubclass(self.kind, FiniteHorizonLearner | UnknownB):
            return 1
        factor = self.job.algo.get("horizon_factor", self.config.reduction.horizon_factor)
        return horizon_of(self.briefing(), factor)

    @property
    def delta(self) -> float:
        """The learner's confidence parameter δ, or the usual one if it has none."""
        return delta_of(self.job.algo)

    def learner(self, rng: np.random.Generator) -> Planner | Agent:
        if self.kind is Optimal:
            return Optimal(self.briefing(), rng, (self.finite or self.solution).policy)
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
        """Refuse a learner that does not fit its config, or the problem."""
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
        if self.finite and not direct and kind not in (Optimal, Uniform):
            raise InputError(
                f"horizon makes a finite-horizon problem, and algo={algo['name']} is for SSPs. "
                "Use algo=ulcvi, ucbvi, ucbvi_bernstein or euler, or leave horizon out."
            )


def prepare(jobs: Sequence[Job], problems: Sequence[SSP]) -> list[Setup]:
    """Solve each distinct problem once, and check each job's learner."""
    solutions: dict[SSP, Solution] = {}
    finites: dict[tuple[SSP, int, float], FiniteHorizonSolution] = {}
    setups = []
    for job, problem in zip(jobs, problems, strict=True):
        if problem.dead_ends:
            raise InputError(
                f"{problem.name}: dead end: a learner could get to {listing(problem.dead_ends)}, "
                "from where the goal cannot surely be reached. Set env.give_up_cost=C, which lets "
                "an episode end anywhere at the cost C."
            )
        if problem not in solutions:
            solutions[problem] = solve(problem)
            problem.free_memory()
        finite = None
        if job.settings.horizon is not None:
            key = problem, job.settings.horizon, job.settings.terminal_cost
            finite = finites[key] = finites.get(key) or FiniteHorizonSolution(*key)
        kind = job.kind or locate("algo", job.algo, job.folders)
        setups.append(Setup(job, problem, solutions[problem], finite, kind))
        setups[-1].check()
    return setups
