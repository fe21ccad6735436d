"""Playing one seed's first intervals a step at a time, to record them."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sspreg.engine.agents import AgentPlay
from sspreg.engine.observers import Observer
from sspreg.engine.play import Play
from sspreg.engine.players import Player, first_row
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.config.usercode import explain
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.seeds import Seed
from sspreg.learning.kinds import Delegator, IntervalAgent, KernelAgent, SteppingPlanner
from sspreg.learning.learners import Learner, checked_values, without_drawing
from sspreg.problem.model import SSP
from sspreg.problem.policies import Mixture
from sspreg.support.errors import InputError, RunError
from sspreg.support.numerics.arrays import Ints
from sspreg.support.system.outputs import Folder, make_out
from sspreg.support.system.streams import say
from sspreg.tools.replay.page import (
    MOST_INTERVALS,
    MOST_STATES,
    MOST_STEPS,
    Beliefs,
    Ending,
    Frame,
    replay_page,
)

REPLAY = "replay.html"


def write_replay(sweep: Sweep) -> tuple[Path, int]:
    """Return the page's file, and how many intervals it shows."""
    (job,) = sweep.jobs
    if job.settings.out:
        Folder(job.settings.out).check([REPLAY])
    (setup,) = prepare([job], build_problems([job]))
    for note in (*(f"Warning: {warning}" for warning in sweep.warnings()), *setup.problem.notes):
        say(note)
    try:
        frames = first_frames(setup)
    except InputError:
        raise
    except Exception as error:
        raise RunError(explain(error, setup.decision)) from None
    folder = Folder(make_out(job.settings.out))
    folder.replace("replay", {REPLAY: replay_page(setup, frames)})
    return folder.path / REPLAY, len(frames)


def first_frames(setup: ModelSetup) -> list[Frame]:
    """These are the very steps of the job's first seed under `engine=step checkpoints=all`."""
    problem, job = setup.problem, setup.job
    if problem.states > MOST_STATES:
        raise InputError(
            f"{problem.name} has {problem.states:,} states. A replay shows at most {MOST_STATES}."
        )
    stepping = job.with_settings(engine="step", checkpoints=1, trace=False, audit=False)
    frames: list[Frame] = []
    with suppress(_EnoughError):
        seed = Seed(replace(setup, job=stepping), job.settings.seed)
        seed.play(watch=partial(_Camera, frames))
    return frames


class _EnoughError(Exception):
    """The replay has all the frames that it can show."""


class _Camera(Observer):
    """Adds a frame to `frames` with the first step of each interval."""

    needs_every_step = True

    def __init__(self, frames: list[Frame], learner: Learner) -> None:
        self.frames, self.learner = frames, learner
        self._frame: Frame | None = None  # of the interval under way
        self._counts: Ints | int = 0  # of each outcome, before the last step
        # What was so before the last step, and is needed if that step began a frame:
        self._episode, self._why, self._beliefs = 1, "", Beliefs(None, None)
        self._plans: dict[tuple[str, int | None], tuple[int, object]] = {}  # of each who plays
        self._playing: tuple[str, int | None] = "", None

    def paused(self, player: Player) -> None:
        play = player.play
        counts = play.counts[: len(play.problem.cost)].copy()
        for outcome in np.flatnonzero(counts - self._counts).tolist():  # there is at most one
            self._add_step(player, outcome)
        self._counts = counts
        if self._frame is None:
            if len(self.frames) >= MOST_INTERVALS or play.steps >= MOST_STEPS:
                raise _EnoughError
            self._episode = play.episodes + 1
            if isinstance(play, AgentPlay):
                self._beliefs = _beliefs(self.learner, player)
            else:
                self._why = _why_plan_ended(play) if play.expired else ""

    def _add_step(self, player: Player, outcome: int) -> None:
        if self._frame is None:
            self._beliefs = _as_played(self._beliefs, outcome, player.play.problem)
            self._frame = self._new_frame(player)
            self.frames.append(self._frame)
        self._frame.outcomes.append(outcome)
        if ending := self._ending(player.play, self._frame):
            self._frame.ending, self._frame = ending, None

    def _new_frame(self, player: Player) -> Frame:
        """A plan is made with the first step of its interval, and then stays."""
        learner, play, last_playing = self.learner, player.play, self._playing
        if isinstance(learner, IntervalAgent):
            number, last = self._plans.get(last_playing, (0, None))
            is_new = (plan := learner.held_plan()[0]) is not last
            self._plans[last_playing] = number + is_new, plan
            return Frame(self._episode, _beliefs(learner, player), number + is_new, is_new, "")
        if isinstance(play, AgentPlay):
            return Frame(self._episode, self._beliefs, 0, False, "")
        self._playing = learner.at_play() if isinstance(learner, Delegator) else last_playing
        if is_new := play.plans > max((n for n, _ in self._plans.values()), default=0):
            self._plans[self._playing] = play.plans, None
        why = self._why if is_new and self._playing == last_playing else ""
        beliefs, (name, state) = _beliefs(learner, player), self._playing
        if state is not None:
            unknown = play.problem.state_names[state]
            why += f" {name} plays to the end of the episode, as '{unknown}' is still unknown."
            beliefs = beliefs._replace(values=None)  # which are those of the other planner
        elif name:
            why += f" {name} plays, as the state is known."
            plays = ~np.asarray(play.plan.hand_back)[play.problem.state_of_pair]
            own = {pair: chance for pair, chance in (beliefs.policy or {}).items() if plays[pair]}
            beliefs = beliefs._replace(policy=own)
        return Frame(self._episode, beliefs, self._plans[self._playing][0], is_new, why.strip())

    def _ending(self, play: Play, frame: Frame) -> Ending | None:
        if play.problem.next_state[frame.outcomes[-1]] == play.problem.states:
            return "end"
        if isinstance(self.learner, IntervalAgent):
            if len(frame.outcomes) == self.learner.held_plan()[1]:
                return "horizon"
        elif isinstance(play, AgentPlay):
            if isinstance(self.learner, SteppingPlanner) and self.learner.holds_plans:
                return "first plan"
        elif len(frame.outcomes) == play.rules.layer_ends[-1]:
            return "horizon"
        elif play.expired:
            state, hand_back = play.problem.next_state[frame.outcomes[-1]], play.plan.hand_back
            is_delegated = isinstance(self.learner, Delegator) and hand_back is not None
            return "hand-over" if is_delegated and np.asarray(hand_back)[state] else "plan"
        return "limit" if play.steps >= MOST_STEPS else None


def _beliefs(learner: Learner, player: Player) -> Beliefs:
    play, problem = player.play, player.play.problem
    with without_drawing(learner.rng):
        values = checked_values(learner)
        policy = player.policy() if isinstance(play, AgentPlay) else first_row(play)
    if isinstance(learner, KernelAgent) and (q := learner.drawn_among()) is not None:
        least = np.minimum.reduceat(q, problem.first_pair[:-1])
        policy = Mixture(1.0 * (q == least[problem.state_of_pair]))
    chances = None
    if isinstance(policy, Mixture):
        every = enumerate(policy.chances(problem.first_pair).tolist())
        chances = {pair: chance for pair, chance in every if chance}
    elif policy is not None:
        chances = dict.fromkeys((problem.first_pair[:-1] + policy).tolist(), 1.0)
    return Beliefs(None if values is None else (values * problem.cost_scale).tolist(), chances)


def _as_played(beliefs: Beliefs, outcome: int, problem: SSP) -> Beliefs:
    """An agent may think again, or explore, when it is asked for its first action."""
    pair, state_of = int(problem.pair_of_outcome[outcome]), problem.state_of_pair
    if beliefs.policy is None or pair in beliefs.policy:
        return beliefs
    others = {p: chance for p, chance in beliefs.policy.items() if state_of[p] != state_of[pair]}
    return beliefs._replace(policy=others | {pair: 1.0})


def _why_plan_ended(play: Play) -> str:
    if not play.plans:
        return ""
    problem = play.problem
    visits = np.add.reduceat(play.counts[: len(problem.cost)], problem.first_outcome[:-1])
    if len(full := np.flatnonzero((play.rules.room <= 0) & (visits > 0))):
        pair, state = full[0], problem.state_names[problem.state_of_pair[full[0]]]
        others = f" So did {len(full) - 1:,} more." if len(full) > 1 else ""
        return (
            f"The action '{problem.action_names[pair]}' in '{state}' reached the last plan's limit "
            f"on its visits, and now has {visits[pair]:,} in all.{others}"
        )
    if play.episodes >= play.last_episode or play.intervals >= play.last_interval:
        return "The last plan was made for a fixed number of episodes or intervals."
    return ""
