"""A job on a simulator, where there is no true model: its setup, and playing one of its seeds."""

import hashlib
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numba.core.event import install_timer

from sspreg.algos.factory import build_learner
from sspreg.engine.simulate import STEPS_IN_PYTHON, Checkpoint, Point, step_limit
from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.fingerprints import is_library
from sspreg.experiment.config.job import Job, RunSettings
from sspreg.experiment.config.usercode import fingerprint, is_built_in, locate
from sspreg.experiment.runner import own_numbers
from sspreg.experiment.runner.policies import policy_rows
from sspreg.experiment.runner.seed import Record, checkpoints, streams
from sspreg.experiment.runner.setup import OfJob, Setup, prepare
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.tables import POLICY, Columns
from sspreg.problem.guessing import best_guess
from sspreg.problem.model import SSP, scale_of_costs
from sspreg.stepwise.episodes import Episodes
from sspreg.stepwise.stepping import Stepper, blind_briefing, told_numbers
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Ints

_FRESH_EPISODES = 100, 40_000  # the least and the most; between these, a fifth of K
_LONGEST_FRESH = 100_000  # steps of one episode


@dataclass(frozen=True, eq=False)
class SimulatorSetup(OfJob):
    job: Job
    problem: Simulator
    kind: Any

    @cached_property
    def told(self) -> dict[str, float]:
        is_class = self.job.kind is not None and not is_built_in(self.kind.__module__)
        prefix = "algo." if {"b_star", "t_star"} <= set(self.job.algo) else "++algo."  # which adds
        return told_numbers(self.config, self.job.settings.episodes, prefix, is_class)

    @property
    def cost_scale(self) -> float:
        return scale_of_costs(self.problem.max_cost, self.job.settings.rescale_costs)

    @cached_property
    def digest(self) -> str:
        """There is no table to hash, so the code of a user's own environment stands for it."""
        kind = type(self.problem.make().unwrapped)
        file = getattr(sys.modules.get(kind.__module__), "__file__", None)
        code = "" if is_library(kind.__module__, file) else fingerprint(kind)
        return hashlib.sha256(f"{self.problem.name} {code}".encode()).hexdigest()[:16]

    def stepper(self, rng: np.random.Generator) -> Stepper:
        sizes = self.problem.states, len(self.problem.actions)
        briefing = blind_briefing(*sizes, self.told, self.cost_scale)
        return Stepper(build_learner(self.config, briefing, rng))

    def check(self) -> None:
        settings = self.job.settings
        needing_a_model = {
            "horizon": settings.horizon,
            "trace=true": settings.trace,
            "An audit": settings.audit,
            "starts=worst": settings.starts == "worst",
            "engine=leap": settings.engine == "leap",
            "if_leaps": settings.if_leaps,
        }
        for key, is_set in needing_a_model.items():
            if is_set:
                raise InputError(f"{key} needs a true model, and env=simulator has none.")
        blind_briefing(self.problem.states, len(self.problem.actions), self.told, self.cost_scale)


AnySetup = Setup | SimulatorSetup


def prepare_any(jobs: Sequence[Job], problems: Sequence[SSP | Simulator]) -> list[AnySetup]:
    """Like `prepare`, for jobs of which some may play a simulator."""
    both = list(zip(jobs, problems, strict=True))
    solvable = [(job, problem) for job, problem in both if isinstance(problem, SSP)]
    solved = iter(prepare([job for job, _ in solvable], [problem for _, problem in solvable]))
    setups: list[AnySetup] = []
    for job, problem in both:
        if isinstance(problem, SSP):
            setups.append(next(solved))
        else:
            kind = job.kind or locate("algo", job.algo, job.folders)
            setups.append(SimulatorSetup(job, problem, kind))
            setups[-1].check()
    return setups


def play_simulated(
    setup: SimulatorSetup, seed: int, progress: Callable[[float], None], record: Record
) -> SeedResult:
    settings, (of_world, of_learner) = setup.job.settings, streams(seed)
    compiling = list[float]()
    with install_timer("numba:compiler_lock", compiling.append):
        stepper = setup.stepper(np.random.default_rng(of_learner))
        play = Episodes(setup.problem, stepper, setup.cost_scale, of_world)
        _learn(play, settings, progress, record)
    point, intervals, plans, _ = _checkpoint(play)
    status = "complete" if play.episodes == settings.episodes else "step_limit"
    entry = record.entry(status, point, intervals, plans)

    last = stepper.last_actions()
    guess = best_guess(play.seen(), last)
    tried = _tried_out(play, guess, settings.episodes)
    play.env.close()
    own = own_numbers.details(setup, stepper.learner, play.episodes, setup.cost_scale)
    entry = replace(
        entry,
        truncated=play.truncated,
        seconds=round(entry.seconds - sum(compiling), 6),
        best_guess_return=tried.mean_return,
        best_guess_return_margin=tried.margin,
        best_guess_truncated=tried.share_truncated,
        absent=frozenset(),
        more=own,
    )
    tables = record.tables(record.reached) | {POLICY: _policies(play, last, guess, seed)}
    return SeedResult(entry, tables)


def _learn(
    play: Episodes, settings: RunSettings, progress: Callable[[float], None], record: Record
) -> None:
    """Play to the last episode, or to the step limit, and record each checkpoint on the way."""
    for checkpoint in checkpoints(settings.episodes, settings.checkpoints):
        limit = step_limit(settings.max_steps, STEPS_IN_PYTHON, checkpoint)
        while play.episodes < checkpoint:
            if not play.learn(limit):
                return
            progress(play.episodes / settings.episodes)
        record.reached.append((_checkpoint(play), {}))


def _checkpoint(play: Episodes) -> Checkpoint:
    """What is not known is NaN."""
    optimal, follower = play.simulator.optimal_cost, play.stepper.follower
    regret = math.nan if optimal is None else play.cost - play.episodes * optimal
    point = Point(play.episodes, play.steps, play.cost, regret, math.nan)
    counts = (follower.intervals, follower.plans) if follower else (play.episodes, 0)
    return Checkpoint(point, *counts, lambda: None)


class _TriedOut(NamedTuple):
    """A policy on fresh episodes. Nothing is known if one of them would not end."""

    mean_return: float | None = None
    margin: float | None = None  # the half-width of its 95% interval
    share_truncated: float | None = None


def _tried_out(play: Episodes, guess: Ints, episodes: int) -> _TriedOut:
    from sspreg.support.numerics.statistics import margin

    played = []
    for _ in range(int(np.clip(episodes // 5, *_FRESH_EPISODES))):
        if (episode := play.fresh_episode(guess, _LONGEST_FRESH)) is None:
            return _TriedOut()
        played.append(episode)
    returns = [episode.earned for episode in played]
    share_truncated = fmean(episode.is_truncated for episode in played)
    return _TriedOut(fmean(returns), float(margin(np.array(returns))), share_truncated)


def _policies(play: Episodes, last: Ints | None, guess: Ints, seed: int) -> Columns:
    names = np.array([str(action) for action in play.simulator.actions], object)
    visits = play.stepper.seen().state_visits[: len(play.names)].astype(np.int64)
    last_names = None if last is None else names[last]
    return policy_rows(seed, np.array(play.names, object), last_names, names[guess], visits)
