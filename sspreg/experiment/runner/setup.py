"""A job made ready to play. modelled.py has the kind with a true model, simulated.py the other."""

import glob
import math
import platform
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sspreg.algos.factory import LearnerConfig, learner_config
from sspreg.engine import simulate
from sspreg.engine.observers import Checkpoint, Observer
from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.overrides import PATHS, flatten
from sspreg.experiment.config.usercode import fingerprint, is_built_in, own_code
from sspreg.experiment.store.job_folder import Request
from sspreg.experiment.store.summary import (
    Declared,
    Fingerprints,
    ProblemFacts,
    Sources,
    Summary,
    TheoremTerms,
)
from sspreg.experiment.store.tables import Columns
from sspreg.learning.learners import Agent, Planner
from sspreg.problem.model import SSP
from sspreg.support import provenance
from sspreg.support.numerics.arrays import Ints
from sspreg.support.system.paths import without_paths


class Findings(NamedTuple):
    """What is worked out once a seed has been played."""

    numbers: dict[str, Any]  # fields of `SeedEntry`
    tables: dict[str, Columns]  # by file, without the column of the seed


class Ending(NamedTuple):
    checkpoint: Checkpoint  # where play stopped
    visits: Ints  # of each pair
    findings: Callable[[], Findings]  # which take time, and a search does without them


class Setup(ABC):
    has_model: ClassVar[bool]
    job: Job
    problem: SSP | Simulator
    kind: Any  # the learner's class

    @property
    @abstractmethod
    def digest(self) -> str:
        """A hash of the problem."""

    @property
    def behaviour(self) -> str | None:
        """A hash of what a simulator does."""
        return None

    @property
    @abstractmethod
    def told(self) -> dict[str, float]:
        """The numbers that the learner is told, in the problem's units."""

    @property
    @abstractmethod
    def cost_scale(self) -> float:
        """What costs are divided by for the learner."""

    @property
    def may_have_free_steps(self) -> bool:
        return True

    @abstractmethod
    def check(self) -> None:
        """Refuse a learner or a key that does not fit the problem."""

    @abstractmethod
    def problem_facts(self) -> dict[str, Any]: ...

    @property
    def caveat(self) -> str | None:
        """Why the printed constants of a built-in learner learn nothing within K episodes."""
        return None

    def theorem_terms(self) -> TheoremTerms | None:
        return None

    @abstractmethod
    def learner(self, rng: np.random.Generator) -> Planner | Agent: ...

    def observers(self, learner: Planner | Agent) -> list[Observer]:
        """Return those that the job's keys ask for."""
        return []

    @abstractmethod
    def play(
        self,
        learner: Planner | Agent,
        seed: np.random.SeedSequence,
        observers: Sequence[Observer],
        progress: Callable[[int], None],
    ) -> Ending:
        """Play to the last episode, or to the step limit. `progress` gets the episodes so far."""

    @property
    def checkpoints(self) -> Sequence[int]:
        return checkpoints(self.job.settings.episodes, self.job.settings.checkpoints)

    @cached_property
    def config(self) -> LearnerConfig:
        return learner_config(
            self.kind, self.job.algo, finite_horizon=bool(self.job.settings.horizon)
        )

    @property
    def engine_revision(self) -> int:
        run = self.job.settings
        return simulate.revision(self.kind, run.starts, run.engine, run.max_steps)

    @cached_property
    def fingerprints(self) -> Fingerprints:
        built_in = next(kind for kind in self.kind.__mro__ if is_built_in(kind.__module__))
        return Fingerprints(
            problem=self.digest,
            algorithm=self.job.code or fingerprint(self.kind),
            learner_revision=built_in.revision_for(self.job.algo, self.may_have_free_steps),
            engine_revision=self.engine_revision,
            behaviour=self.behaviour,
            absent=frozenset({"behaviour"}),
        )

    @property
    def decision(self) -> Any:
        """The method that is to blame for an invalid plan or action."""
        return getattr(self.kind, "plan", None) or self.kind.act

    def blank_summary(self) -> Summary:
        """Return what is stored of the job before any seed."""
        problem = self.problem
        return Summary(
            config=self.job.config,
            swept=list(self.job.swept),
            experiment=self.job.experiment,
            versions=_versions(),
            departs=list(self.job.departs),
            fingerprints=self.fingerprints,
            problem_name=self.problem.name,
            problem=ProblemFacts.from_json(self.problem_facts()),
            conversion=self.problem.conversion or None,
            reading=[without_paths(said) for said in (*problem.reading, *problem.notes)] or None,
            cost_scale=self.cost_scale,
            theorem=self.theorem_terms(),
            told={**self.told, "known_costs": self.config.knowledge.known_costs},
            learner=Declared.of(self.job.config),
            sources=self.sources,
            caveat=self.caveat,
            seeds=[],
            absent=frozenset({"conversion", "reading", "theorem", "caveat", "experiment", "paths"}),
        ).without_paths()

    def request(self) -> Request:
        return Request(self.job.name, self.blank_summary(), self.job.seeds)

    @cached_property
    def sources(self) -> Sources | None:
        job = self.job
        if job.code:
            return None
        targets = [str(group.get("_target_")).rpartition(".")[0] for group in (job.env, job.algo)]
        modules = [*targets, str(job.env.get("id")).rpartition(":")[0]]
        code = [file for name in modules for file in own_code(name)]
        folders = [file.parents[1] for file in job.configs]
        for file in code:  # which is found in a folder of configs, or in the working folder
            if file.parent != Path.cwd() and not set(folders) & set(file.parents):
                folders += [folder for folder in job.folders if folder in file.parents][:1]
        files = [*job.configs, *code, *_problem_files(job.env)]
        return Sources(config_dirs=list(map(str, folders)), files=list(map(str, files)))


def _problem_files(env: dict[str, Any]) -> Iterator[Path]:
    """The readers of PPDDL and of Storm's formats also look for files beside the one named."""
    for file in (
        Path(path) for key, path in flatten({"env": env}).items() if key in PATHS and path
    ):
        yield file
        if env.keys() & {"domain", "properties"}:
            beside = set(file.parent.glob(glob.escape(file.name.partition(".")[0]) + "*.*"))
            yield from sorted(other for other in beside if other.suffix != file.suffix)
            yield from () if env.get("domain", True) else file.parent.glob("domain.pddl")


@lru_cache(maxsize=1)
def checkpoints(episodes: int, about: int | str) -> Sequence[int]:
    """Return evenly spaced episodes, with K/2 and K, and log-spaced ones, with the powers of 10."""
    if isinstance(about, str) or about >= episodes:
        return range(1, episodes + 1)
    even = max(about // 4 * 2, min(about, 2))
    per_decade = int(about / 2 / math.log10(episodes))
    powers = (round(10 ** (index / per_decade)) for index in range(16 * per_decade))
    points = {*powers, *(episodes * index // even for index in range(1, even + 1))}
    return tuple(sorted(point for point in points if 0 < point <= episodes))


@cache
def _versions() -> dict[str, str | None]:
    own = {"sspreg": provenance.VERSION, "commit": provenance.commit()}
    libraries = {name: version(name) for name in ("numpy", "numba", "scipy", "hydra-core")}
    return {"python": platform.python_version(), **own, **libraries}
