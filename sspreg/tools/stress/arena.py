"""Playing the learner and its rivals on candidate problems, on all cores."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.seeds import Batch, Seed, play_seeds
from sspreg.experiment.store.store import SeedResult
from sspreg.learning.kinds import makes_plans
from sspreg.problem.model import SSP
from sspreg.problem.solver import Solution
from sspreg.support.errors import RunError
from sspreg.support.numerics.arrays import Ints
from sspreg.support.system.pool import Failure
from sspreg.tools.stress.sketch import Sketch

_RIVALS_SEEDS = 10**6  # a rival's seeds lie this far above the learner's, to be independent
_SEEDS_PER_RIVALS = 4  # a fault is often a rare seed, so the learner gets more
_SEEDS_PER_TASK = 8
_LEAST_STEPS = 300  # for each episode, which a seed may make during the search
_QUICK_STEPS = 30  # for each episode


class Played(NamedTuple):
    regret: float  # infinite if the seed did not finish
    visits: Ints
    result: SeedResult | None = None  # what a run would store, unless the seed was hurried


@dataclass(eq=False)
class Candidate:
    sketch: Sketch
    problem: SSP
    solution: Solution
    floor: float  # the least that a rival's regret counts as
    played: dict[int, list[Played]] = field(default_factory=dict)  # by player; the learner is 0

    def mean(self, player: int) -> float:
        return sum(seed.regret for seed in self.played[player]) / len(self.played[player])

    @property
    def seeds(self) -> int:
        return len(self.played.get(0, ()))

    @property
    def best_rival(self) -> int:
        return min((player for player in self.played if player), key=self.mean)

    @property
    def rivals_regret(self) -> float:
        return max(self.mean(self.best_rival), self.floor)

    @property
    def is_floored(self) -> bool:
        """Whether the best rival's regret is so small that the floor stands in for it."""
        return self.mean(self.best_rival) <= self.floor

    @property
    def ratio(self) -> float:
        """It is infinite if the learner did not finish, and 0 if no rival did."""
        return self.mean(0) / self.rivals_regret if self.rivals_regret < math.inf else 0.0

    @property
    def trusted_ratio(self) -> float:
        """The ratio less one standard error, so that luck does not outrank a steady fault."""
        if not 0 < self.ratio < math.inf:
            return self.ratio
        errors = [self._error(0), 0.0 if self.is_floored else self._error(self.best_rival)]
        return self.ratio * math.exp(-math.hypot(*errors))

    def _error(self, player: int) -> float:
        """The standard error of a mean, as a share of it. One seed may be off by half."""
        regrets = [seed.regret for seed in self.played[player]]
        if len(regrets) < 2:
            return 0.5
        return float(np.std(regrets, ddof=1)) / math.sqrt(len(regrets)) / self.mean(player)


class PlayerError(RunError):
    """A learner failed on a problem."""

    def __init__(self, message: str, problem: SSP) -> None:
        super().__init__(message)
        self.problem = problem


def regret_floor(problem: SSP, solution: Solution, episodes: int) -> float:
    """Return the regret below which a rival was merely lucky.

    Any learner that is good on all problems pays about J* ln K to rule out one sure action, and any
    at all may pay the largest cost once.
    """
    return max(solution.optimal_cost * math.log(episodes), float(problem.cost.max()))


class Arena:
    def __init__(self, players: Sequence[ModelSetup], hurried: bool = True) -> None:
        """`players` has the learner first. A `hurried` seed has no checkpoints, and fewer steps."""
        self.hurried = hurried
        self._keep = partial(_played, with_result=not hurried)
        self.players, self.settings = players, players[0].job.settings

    def play(
        self,
        candidates: Sequence[Candidate],
        seeds: int,
        first_seed: int,
        progress: Callable[[float], None] = lambda share: None,
    ) -> None:
        """Bring each candidate up to this many seeds of the learner. `progress` gets the share."""
        work = []
        for candidate in candidates:
            for player in range(len(self.players)):
                played = len(candidate.played.setdefault(player, []))
                numbers = seeds_of(player, seeds, first_seed)[played:]
                for start in range(0, len(numbers), _SEEDS_PER_TASK):
                    work.append((candidate, player, numbers[start : start + _SEEDS_PER_TASK]))
        batches = [Batch(self._setup(c, player), numbers) for c, player, numbers in work]
        running = play_seeds(batches, self._keep, lambda done: progress(done / len(batches)))
        with closing(running):
            results = dict(running)
        # They are added in order, whoever finished first.
        for index, (candidate, player, numbers) in enumerate(work):
            if isinstance(result := results[index], Failure):
                name = self.players[player].job.algo["name"]
                raise PlayerError(f"{name} failed: {result.message}", candidate.problem)
            # The seeds after one that did not finish were not played, and count as it does.
            candidate.played[player] += result + result[-1:] * (len(numbers) - len(result))

    def is_quick(self, candidate: Candidate) -> bool:
        """Whether to build on a problem. An agent cannot leap, so each of its steps takes time."""
        if makes_plans(self.players[0].kind):
            return True
        steps = sum(int(seed.visits.sum()) for seed in candidate.played[0])
        return steps <= _QUICK_STEPS * self.settings.episodes * candidate.seeds

    def warm_up(self, candidate: Candidate) -> None:
        """Load the compiled code in this process, so that no batch's workers must do so again."""
        for player in range(len(self.players)):
            here = with_settings(self._setup(candidate, player), jobs=1)
            list(play_seeds([Batch(here, range(1))], self._keep))

    def _setup(self, candidate: Candidate, player: int) -> ModelSetup:
        problem, solution = candidate.problem, candidate.solution
        setup = replace(self.players[player], problem=problem, solution=solution)
        if not self.hurried:
            return setup
        steps = self.settings.episodes * max(_LEAST_STEPS, 10 * solution.t_star)
        steps = min(max(steps, 1e6), self.settings.max_steps or math.inf)
        return with_settings(setup, checkpoints=1, max_steps=int(steps))


def with_settings(setup: ModelSetup, **changes: Any) -> ModelSetup:
    return replace(setup, job=setup.job.with_settings(**changes))


def seeds_of(player: int, seeds: int, first_seed: int) -> range:
    """Return the seeds of a player, when the learner has this many."""
    first = first_seed + player * _RIVALS_SEEDS
    return range(first, first + (math.ceil(seeds / _SEEDS_PER_RIVALS) if player else seeds))


def _played(seed: Seed, with_result: bool) -> Played:
    return Played(seed.pseudo_regret(), seed.ending.visits, seed.result() if with_result else None)
