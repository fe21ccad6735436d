"""A job on a simulator, where there is no true model."""

import hashlib
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import fmean
from typing import Any

import numpy as np

from sspreg.algos.factory import build_learner
from sspreg.engine.observers import Checkpoint, Observer, Point
from sspreg.engine.simulate import STEPS_IN_PYTHON, step_limit
from sspreg.envs.copies import layers, seeded
from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.fingerprints import is_library, of_value
from sspreg.experiment.config.job import Job
from sspreg.experiment.config.usercode import fingerprint, is_built_in
from sspreg.experiment.runner.seed_tables import listed_guess, policy_rows
from sspreg.experiment.runner.setup import Ending, Findings, Setup
from sspreg.experiment.store.tables import POLICY
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import Agent, Planner
from sspreg.problem.guessing import NO_GUESS
from sspreg.problem.model import scale_of_costs
from sspreg.stepwise.episodes import MOST_JUDGED, Episodes
from sspreg.stepwise.stepping import Stepper, blind_briefing, told_numbers
from sspreg.support.errors import InputError
from sspreg.support.numerics.arrays import Floats, Ints
from sspreg.support.numerics.statistics import mean

_FEWEST_FRESH = 100  # episodes; otherwise a fifth of K are played, up to `MOST_JUDGED`
_LONGEST_FRESH = 100_000  # steps of one episode
_NO_RETURN = dict.fromkeys(
    ("best_guess_return", "best_guess_return_margin", "best_guess_truncated")
)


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
        code = _own_code(type(self.problem.make().env.unwrapped))
        return hashlib.sha256(f"{self.problem.name} {code}".encode()).hexdigest()[:16]

    @cached_property
    def behaviour(self) -> str:
        """The script sees only a part of a problem, so all the user's code and arguments count."""
        env = self.problem.make().env
        makers = [*map(type, layers(env)), _entry_point(env.spec)]
        registered = of_value([env.spec.kwargs, env.spec.max_episode_steps])
        parts = [
            self.digest,
            self.problem.answers,
            registered,
            *filter(None, map(_own_code, makers)),
        ]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]

    @property
    def engine_revision(self) -> int:
        """In revision 2, the learner's own generator draws the endings of a discount.

        In revision 3, a time limit saves no costs.
        """
        if self.problem.has_time_limit and (
            self.problem.discount is None or self.problem.lifts_limit
        ):
            return 3
        return 1 if self.problem.discount is None else 2

    def problem_facts(self) -> dict[str, Any]:
        problem = self.problem
        return dict.fromkeys(("b_star", "t_star", "diameter")) | {
            "states": problem.states,
            "pairs": problem.states * len(problem.actions),
            "optimal_cost": problem.optimal_cost,
            "first_action": problem.actions[0],
            "has_masks": problem.has_masks,
            "observation_bounds": problem.bounds,
        }

    def briefing(self) -> Briefing:
        sizes = self.problem.states, len(self.problem.actions)
        return blind_briefing(*sizes, self.told, self.cost_scale)

    def learner(self, rng: np.random.Generator) -> Planner | Agent:
        return build_learner(self.config, self.briefing(), rng)

    def check(self) -> None:
        settings = self.job.settings
        needing_a_model = {
            "horizon": settings.horizon,
            "b_star_factor": settings.b_star_factor != 1,
            "t_star_factor": settings.t_star_factor != 1,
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
        for_learning, for_judging = seed.generate_state(2).tolist()
        with seeded(for_learning):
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
        return Ending(_checkpoint(play), visits, partial(self._findings, play, for_judging))

    def _findings(self, play: Episodes, seed: int) -> Findings:
        simulator, seen, states = self.problem, play.seen(), play.names()
        guess = listed_guess(seen, simulator.discount)
        guess[[number for number, name in enumerate(states) if name is None]] = NO_GUESS
        numbers: dict[str, Any] = {"truncated": play.truncated}
        numbers["best_guess_states"] = int((guess != NO_GUESS).sum())
        with seeded(seed):
            numbers |= _on_fresh_episodes(play, guess, self.job.settings.episodes // 5)
        play.copy.env.close()
        late = np.array(play.latest_costs)[-max(play.episodes // 5, 1) :]
        numbers["late_return"], numbers["late_return_margin"] = _estimate(simulator.offset - late)
        names = np.tile(np.array([str(a) for a in simulator.actions], object), simulator.states)
        rows = policy_rows(seen, np.array(states, object), names, play.last_actions(), guess)
        is_observed = np.array([name is not None for name in rows["state"]], bool)
        return Findings(numbers, {POLICY: {name: rows[name][is_observed] for name in rows}})


def _own_code(made: Any) -> str:
    """Hash the files of a user's class or function. A library's counts for nothing."""
    module = getattr(made, "__module__", None) or "builtins"
    file = getattr(sys.modules.get(module), "__file__", None)
    return "" if is_library(module, file) else str(fingerprint(made))


def _entry_point(spec: Any) -> Any:
    from gymnasium.envs.registration import load_env_creator

    made = spec.entry_point
    made = load_env_creator(made) if isinstance(made, str) else made
    return made.func if isinstance(made, partial) else made


def _checkpoint(play: Episodes) -> Checkpoint:
    """What is not known is NaN."""
    optimal, follower = play.simulator.optimal_cost, play.stepper.follower
    regret = math.nan if optimal is None else play.cost - play.episodes * optimal
    point = Point(play.episodes, play.steps, play.cost, regret, math.nan)
    counts = (follower.intervals, follower.plans) if follower else (play.episodes, 0)
    return Checkpoint(point, *counts)


def _on_fresh_episodes(play: Episodes, guess: Ints, episodes: int) -> dict[str, Any]:
    """Return fields of `SeedEntry`. A return needs a guess, and episodes that end."""
    if (guess == NO_GUESS).all():
        return _NO_RETURN
    played = []
    for _ in range(int(np.clip(episodes, _FEWEST_FRESH, MOST_JUDGED))):
        if (episode := play.fresh_episode(guess, _LONGEST_FRESH)) is None:
            return _NO_RETURN
        played.append(episode)
    mean_return, margin = _estimate(np.array([episode.earned for episode in played]))
    return {
        "best_guess_return": mean_return,
        "best_guess_return_margin": margin,
        "best_guess_truncated": fmean(episode.is_truncated for episode in played),
        "best_guess_lacking": fmean(episode.needs_fallback for episode in played),
    }


def _estimate(returns: Floats) -> tuple[float | None, float | None]:
    """Return the mean, and the further end's distance. Returns that all agree have none."""
    found = mean(dict(enumerate(returns)), is_signed=True)
    return (
        (found.value, 0.0 if found.agreed else found.margin) if len(returns) > 1 else (None, None)
    )
