"""A job on a simulator, where there is no true model."""

import hashlib
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from sspreg.algos.factory import build_learner
from sspreg.engine.observers import Checkpoint, Observer, Point
from sspreg.engine.simulate import STEPS_IN_PYTHON, step_limit
from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.fingerprints import is_library
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import fingerprint, is_built_in
from sspreg.experiment.runner.seed_tables import policy_rows
from sspreg.experiment.runner.setup import Ending, Findings, Setup
from sspreg.experiment.store.tables import POLICY, Columns
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import Agent, Planner
from sspreg.problem.guessing import best_guess
from sspreg.problem.model import scale_of_costs
from sspreg.stepwise.episodes import Episodes
from sspreg.stepwise.stepping import Stepper, blind_briefing, told_numbers
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Ints

_FRESH_EPISODES = 100, 40_000  # the least and the most; between these, a fifth of K
_LONGEST_FRESH = 100_000  # steps of one episode


@dataclass(frozen=True, eq=False)
class SimulatorSetup(Setup):
    has_model = False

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

    def problem_figures(self) -> dict[str, Any]:
        states, actions = self.problem.states, len(self.problem.actions)
        known = {"states": states, "pairs": states * actions}
        unknown = dict.fromkeys(("b_star", "t_star", "diameter"))
        return known | {"optimal_cost": self.problem.optimal_cost} | unknown

    def briefing(self) -> Briefing:
        sizes = self.problem.states, len(self.problem.actions)
        return blind_briefing(*sizes, self.told, self.cost_scale)

    def learner(self, rng: np.random.Generator) -> Planner | Agent:
        return build_learner(self.config, self.briefing(), rng)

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
        self.briefing()

    def play(
        self,
        learner: Planner | Agent,
        seed: np.random.SeedSequence,
        observers: Sequence[Observer],
        progress: Callable[[int], None],
    ) -> Ending:
        play = Episodes(self.problem, Stepper(learner), self.cost_scale, seed)
        for checkpoint in self.checkpoints:
            limit = step_limit(self.job.settings.max_steps, STEPS_IN_PYTHON, checkpoint)
            while play.episodes < checkpoint and play.learn(limit):
                progress(play.episodes)
            if play.episodes < checkpoint:
                break
            for observer in observers:
                observer.reached(_checkpoint(play))
        play.stepper.catch_up()
        visits = play.stepper.log.experience().visits
        return Ending(_checkpoint(play), visits, partial(self._findings, play))

    def _findings(self, play: Episodes) -> Findings:
        last = play.stepper.last_actions()
        guess = best_guess(play.seen(), last)
        tried = _tried_out(play, guess, self.job.settings.episodes)
        play.env.close()
        numbers = {
            "truncated": play.truncated,
            "best_guess_return": tried.mean_return,
            "best_guess_return_margin": tried.margin,
            "best_guess_truncated": tried.share_truncated,
        }
        return Findings(numbers, {POLICY: _policies(play, last, guess)})


def _checkpoint(play: Episodes) -> Checkpoint:
    """What is not known is NaN."""
    optimal, follower = play.simulator.optimal_cost, play.stepper.follower
    regret = math.nan if optimal is None else play.cost - play.episodes * optimal
    point = Point(play.episodes, play.steps, play.cost, regret, math.nan)
    counts = (follower.intervals, follower.plans) if follower else (play.episodes, 0)
    return Checkpoint(point, *counts)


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


def _policies(play: Episodes, last: Ints | None, guess: Ints) -> Columns:
    names = np.array([str(action) for action in play.simulator.actions], object)
    visits = play.stepper.seen().state_visits[: len(play.names)].astype(np.int64)
    last_names = None if last is None else names[last]
    return policy_rows(np.array(play.names, object), last_names, names[guess], visits)
