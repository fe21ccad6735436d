"""Playing one seed's first intervals a step at a time, and noting all that a replay shows."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from sspreg.engine.agents import AgentPlay
from sspreg.engine.play import Play
from sspreg.engine.players import Player
from sspreg.engine.simulate import new_player
from sspreg.experiment.runner.seed import new_learner, streams
from sspreg.experiment.runner.setup import Setup
from sspreg.learning.learners import Learner, checked_values, without_drawing
from sspreg.problem.policies import likeliest_actions
from sspreg.support.errors import InputError

MOST_STATES, MOST_INTERVALS, MOST_STEPS = 400, 200, 50_000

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


def first_frames(setup: Setup) -> list[Frame]:
    """These are the very steps of the job's first seed under `engine=step checkpoints=all`."""
    problem, settings = setup.problem, setup.job.settings
    if problem.states > MOST_STATES:
        raise InputError(
            f"{problem.name} has {problem.states:,} states. A replay shows at most {MOST_STATES}."
        )
    learner, truth = new_learner(setup, settings.seed), (problem, setup.solution, setup.finite)
    player = new_player(learner, *truth, streams(settings.seed)[0], "step", settings.starts)
    frames: list[Frame] = []
    while len(frames) < MOST_INTERVALS and player.play.steps < MOST_STEPS:
        frames.append(_interval(player, learner))
        if player.play.episodes == settings.episodes:
            break
    return frames


def _interval(player: Player, learner: Learner) -> Frame:
    play = player.play
    why = _why_plan_ended(play) if play.expired else ""
    frame = Frame(
        play.episodes + 1, _beliefs(player, learner) if _is_agent(play) else Beliefs(None, None)
    )
    frame.outcomes += _step(player)
    if not _is_agent(player.play):  # the plan is made with the first step, and then stays
        frame.beliefs, frame.plan, frame.why = _beliefs(player, learner), player.play.plans, why
    while (ending := _ending(player.play, frame)) is None:
        frame.outcomes += _step(player)
    frame.ending = ending
    return frame


def _is_agent(play: Play) -> bool:
    return isinstance(play, AgentPlay)


def _step(player: Player) -> list[int]:
    """Make one step, and return its outcome."""
    play, outcomes = player.play, len(player.play.problem.cost)
    before, steps = play.counts[:outcomes].copy(), play.steps + 1
    while player.play.steps < steps:  # a plan may hand an episode on before its first step
        player.advance(player.play.episodes + 1, steps)
    return np.flatnonzero(player.play.counts[:outcomes] - before).tolist()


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
