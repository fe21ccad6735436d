"""`sspreg replay`: playing one seed's first intervals a step at a time, and the page of them."""

import math
import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from sspreg.engine.agents import AgentPlay
from sspreg.engine.observers import Observer
from sspreg.engine.play import Play
from sspreg.engine.players import Player
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.seeds import Seed
from sspreg.experiment.store.folders import make_out
from sspreg.learning.learners import Learner, checked_values, without_drawing
from sspreg.problem.model import SSP, Layout
from sspreg.problem.policies import likeliest_actions
from sspreg.report.pages.page import rendered, terms_in
from sspreg.support.errors import InputError, RunError
from sspreg.support.numerics.arrays import Ints
from sspreg.support.system.files import write_file

REPLAY = "replay.html"
MOST_STATES, MOST_INTERVALS, MOST_STEPS = 400, 200, 50_000
_MOST_CELLS = 2500  # of a map that is drawn

Ending = Literal["goal", "horizon", "plan", "limit"]


class Beliefs(NamedTuple):
    """Either is None if the learner does not say it."""

    values: list[float] | None  # of each state, in the problem's unit
    policy: list[int] | None  # the pair that it plays, or most likely plays, in each state


@dataclass
class Frame:
    """One interval. A learner that decides step by step has no plans, and one for each episode."""

    episode: int
    beliefs: Beliefs  # as the interval began
    plan: int = 0  # the number of plans so far
    why: str = ""  # a new plan was made for it, if one was
    outcomes: list[int] = field(default_factory=list)  # of its steps
    ending: Ending = "limit"  # which is the replay's own limit on steps


def write_replay(sweep: Sweep, say: Callable[[str], None]) -> tuple[Path, int]:
    """Return the page's file, and how many intervals it shows."""
    (job,) = sweep.jobs
    (setup,) = prepare([job], build_problems([job]))
    for note in (*sweep.warnings(), *setup.problem.notes):
        say(f"Warning: {note}")
    try:
        frames = first_frames(setup)
    except InputError:
        raise
    except Exception as error:
        raise RunError(explain(error, setup.decision)) from None
    learner = job.settings.label or job.algo["name"]
    page = rendered(
        REPLAY,
        title=f"{learner} on {setup.problem.name}, seed {job.settings.seed}",
        constants=job.algo.get("constants"),
        data=_of_problem(setup) | {"frames": _of_frames(frames, setup.problem)},
        terms=terms_in("episode interval seed policy plan optimism constants"),
        commands=[shlex.join(["sspreg", *sweep.command])],
        limits={"intervals": MOST_INTERVALS, "steps": MOST_STEPS, "states": MOST_STATES},
    )
    write_file(file := make_out(job.settings.out) / REPLAY, page)
    return file, len(frames)


def first_frames(setup: ModelSetup) -> list[Frame]:
    """These are the very steps of the job's first seed under `engine=step checkpoints=all`."""
    problem, settings = setup.problem, setup.job.settings
    if problem.states > MOST_STATES:
        raise InputError(
            f"{problem.name} has {problem.states:,} states. A replay shows at most {MOST_STATES}."
        )
    stepping = replace(settings, engine="step", checkpoints=1, trace=False, audit=False)
    frames: list[Frame] = []
    with suppress(_EnoughError):
        seed = Seed(replace(setup, job=replace(setup.job, settings=stepping)), settings.seed)
        seed.play(watch=partial(_Camera, frames))
    return frames


class _EnoughError(Exception):
    """The replay has all the frames that it can show."""


class _Camera(Observer):
    """Adds a frame to `frames` with the first step of each interval."""

    needs_every_step = True

    def __init__(self, frames: list[Frame], learner: Learner) -> None:
        self.frames, self.learner = frames, learner
        self._frame: Frame | None = None  # of the interval under way, or about to begin
        self._counts: Ints | int = 0  # of each outcome, before the last step

    def paused(self, player: Player) -> None:
        play = player.play
        counts = play.counts[: len(play.problem.cost)].copy()
        for outcome in np.flatnonzero(counts - self._counts).tolist():  # there is at most one
            self._add_step(player, outcome)
        self._counts = counts
        if self._frame is None:
            if len(self.frames) >= MOST_INTERVALS or play.steps >= MOST_STEPS:
                raise _EnoughError
            beliefs = _beliefs(player, self.learner) if _is_agent(play) else Beliefs(None, None)
            why = _why_plan_ended(play) if play.expired and not _is_agent(play) else ""
            self._frame = Frame(play.episodes + 1, beliefs, why=why)

    def _add_step(self, player: Player, outcome: int) -> None:
        frame, play = self._frame, player.play
        assert frame is not None
        if not frame.outcomes:
            self.frames.append(frame)
            if not _is_agent(play):  # the plan is made with the first step, and then stays
                frame.beliefs, frame.plan = _beliefs(player, self.learner), play.plans
        frame.outcomes.append(outcome)
        if ending := _ending(play, frame):
            frame.ending, self._frame = ending, None


def _is_agent(play: Play) -> bool:
    return isinstance(play, AgentPlay)


def _ending(play: Play, frame: Frame) -> Ending | None:
    if play.problem.next_state[frame.outcomes[-1]] == play.problem.states:
        return "goal"
    if frame.plan and len(frame.outcomes) == play.rules.layer_ends[-1]:
        return "horizon"
    if frame.plan and play.expired:
        return "plan"
    return "limit" if play.steps >= MOST_STEPS else None


def _beliefs(player: Player, learner: Learner) -> Beliefs:
    problem = player.play.problem
    with without_drawing(learner.rng):
        values, policy = checked_values(learner), player.policy()
    actions = None if policy is None else likeliest_actions(policy, problem.first_pair)
    return Beliefs(
        None if values is None else (values * problem.cost_scale).tolist(),
        None if actions is None else (problem.first_pair[:-1] + actions).tolist(),
    )


def _why_plan_ended(play: Play) -> str:
    if not play.plans:
        return "It is the first one."
    problem = play.problem
    if len(full := np.flatnonzero(play.rules.room <= 0)):
        pair, state = full[0], problem.state_names[problem.state_of_pair[full[0]]]
        visits = play.counts[problem.first_outcome[pair] : problem.first_outcome[pair + 1]].sum()
        others = f" So did {len(full) - 1:,} more state-action pairs." if len(full) > 2 else ""
        others = " So did one more state-action pair." if len(full) == 2 else others
        return (
            f"The action '{problem.action_names[pair]}' in '{state}' reached the last plan's limit "
            f"on its visits, and now has {visits:,}.{others}"
        )
    if play.episodes >= play.last_episode or play.intervals >= play.last_interval:
        return "The last plan was made for a fixed number of episodes or intervals."
    return "Play arrived in a state in which the last plan hands over to another."


def _of_problem(setup: ModelSetup) -> dict[str, Any]:
    problem, gaps = setup.problem, setup.finite.gaps[0] if setup.finite else setup.solution.gaps
    return {
        "states": list(map(str, problem.state_names)),
        "actions": list(map(str, problem.action_names)),
        "stateOfPair": problem.state_of_pair.tolist(),
        "optimalValues": _numbers((setup.finite or setup.solution).values.tolist()),
        "isOptimal": (gaps == 0).tolist(),
        "map": _of_map(problem.layout),
    }


def _of_map(layout: Layout | None) -> dict[str, Any] | None:
    if layout is None or layout.walls.size > _MOST_CELLS:
        return None
    arrays = {name: getattr(layout, name).tolist() for name in ("walls", "goals", "cell", "shown")}
    return arrays | {"arrows": layout.arrows}


def _of_frames(frames: list[Frame], problem: SSP) -> list[dict[str, Any]]:
    """A frame whose beliefs are those of the one before leaves them out, to keep the page small."""
    listed: list[dict[str, Any]] = []
    for frame, before in zip(frames, [None, *frames], strict=False):
        listed.append(
            {
                **{name: getattr(frame, name) for name in ("episode", "plan", "why", "ending")},
                "pairs": problem.pair_of_outcome[frame.outcomes].tolist(),
                "last": int(problem.next_state[frame.outcomes[-1]]),
                "cost": float(problem.cost[frame.outcomes].sum()),
            }
        )
        if before is None or frame.beliefs != before.beliefs:
            values, policy = frame.beliefs
            listed[-1]["beliefs"] = {"values": values and _numbers(values), "policy": policy}
    return listed


def _numbers(values: list[float]) -> list[float | None]:
    return [float(f"{value:.4g}") if math.isfinite(value) else None for value in values]
