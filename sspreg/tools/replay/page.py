"""replay.html: the frames of one seed, each with what there is to say of it."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.problem.model import SSP, Layout
from sspreg.report.pages.command import command, overrides_of, words_of
from sspreg.report.pages.page import rendered, terms_in

MOST_STATES, MOST_INTERVALS, MOST_STEPS = 400, 200, 50_000
_MOST_CELLS = 2500  # of a map that is drawn

# "end" is the SSP's goal, whatever that stands for. "limit" is the replay's own limit on steps.
Ending = Literal["end", "horizon", "plan", "hand-over", "first plan", "limit"]


class Beliefs(NamedTuple):
    """Either is None if the learner does not say it."""

    values: list[float] | None  # of each state, in the problem's unit
    policy: dict[int, float] | None  # the chance of each pair that it may play


@dataclass
class Frame:
    """One interval. A learner that decides step by step has no plans, and one for each episode."""

    episode: int
    beliefs: Beliefs  # as the interval began
    plan: int  # its number, or 0 if there is none
    is_new: bool  # whether that plan begins here
    why: str  # the last plan ended, or who plays now
    outcomes: list[int] = field(default_factory=list)  # of its steps
    ending: Ending = "limit"


def replay_page(setup: ModelSetup, frames: list[Frame]) -> str:
    job, problem, summary = setup.job, setup.problem, setup.blank_summary()
    keys = overrides_of(summary.config)
    words = ["replay", *words_of({key: [value] for key, value in keys.items()})]
    learner = job.settings.label or job.algo["name"]
    return rendered(
        "replay.html",
        title=f"{learner} on {problem.name}, seed {job.settings.seed}",
        constants=job.algo.get("constants"),
        conversion=problem.conversion,
        data=_data(setup, frames),
        terms=terms_in("the paper episode interval seed policy plan optimism constants bonus"),
        command=command(words, [summary]),
        limits={"intervals": MOST_INTERVALS, "steps": MOST_STEPS, "states": MOST_STATES},
    )


def _data(setup: ModelSetup, frames: list[Frame]) -> dict[str, Any]:
    problem, gaps = setup.problem, setup.finite.gaps[0] if setup.finite else setup.solution.gaps
    names, ended = list(map(str, problem.state_names)), _ended_state(setup)
    if ended is not None and problem.numbered[0]:
        names[ended] = "ended"  # a number would pass for one of the environment's own states
    return {
        "states": names,
        "ended": ended,
        "actions": list(map(str, problem.action_names)),
        "stateOfPair": problem.state_of_pair.tolist(),
        "optimalValues": _numbers((setup.finite or setup.solution).values.tolist()),
        "isOptimal": (gaps == 0).tolist(),
        "map": _of_map(problem.layout),
        "frames": _of_frames(frames, setup, names, ended),
    }


def _ended_state(setup: ModelSetup) -> int | None:
    """With rewards and a discount, what has ended waits in an added state, which is the last."""
    problem, state = setup.problem, setup.problem.states - 1
    pairs = [
        p for p in range(*problem.first_pair[-2:]) if problem.action_names[p] != problem.give_up
    ]
    if not (setup.job.env.get("discount") and problem.is_shifted and len(pairs) == 1):
        return None
    outcomes = problem.pair_of_outcome == pairs[0]
    top = problem.value_offset[state] * (1 - setup.job.env["discount"])  # type: ignore[index]
    stays = (problem.next_state[outcomes] >= state).all()
    return state if stays and np.allclose(problem.cost[outcomes], top) else None


def _of_map(layout: Layout | None) -> dict[str, Any] | None:
    if layout is None or layout.walls.size > _MOST_CELLS:
        return None
    arrays = {name: getattr(layout, name).tolist() for name in ("walls", "goals", "cell")}
    return arrays | {"arrows": layout.arrows, "isTrack": not layout.shown.all()}


def _of_frames(
    frames: list[Frame], setup: ModelSetup, names: list[str], ended: int | None
) -> list[dict[str, Any]]:
    """A frame whose beliefs are those of the one before leaves them out, to keep the page small."""
    problem, listed, steps, total = setup.problem, [], 0, 0.0
    for frame, before in zip(frames, [None, *frames], strict=False):
        cost = float(problem.cost[frame.outcomes].sum())
        cost += setup.finite.terminal_cost if setup.finite and frame.ending == "horizon" else 0
        steps, total = steps + len(frame.outcomes), total + cost
        ending, happened, then = _outcome(frame, setup, names, ended)
        own = {
            "episode": frame.episode,
            "pairs": problem.pair_of_outcome[frame.outcomes].tolist(),
            "last": int(problem.next_state[frame.outcomes[-1]]),
            "crashes": _crashes(frame, problem),
            "ending": ending,
            "outcome": f"{happened}, at a cost of {cost:,.6g}.{then}",
            "why": _of_plan(frame, before, setup),
            "totals": f"So far: {_steps(steps)}, at a cost of {total:,.8g}.",
        }
        if before is None or frame.beliefs != before.beliefs:
            values, policy = frame.beliefs
            own["beliefs"] = {"values": values and _numbers(values), "policy": policy}
        listed.append(own)
    return listed


def _outcome(
    frame: Frame, setup: ModelSetup, names: list[str], ended: int | None
) -> tuple[str, str, str]:
    """Return the mark for the end of the path, what happened, and what follows."""
    problem, last, length = setup.problem, frame.outcomes[-1], _steps(len(frame.outcomes))
    if frame.ending != "end":
        where = f"{length}, in {names[problem.next_state[last]]}"
        happened = {
            "horizon": f"It was cut off at H = {where}",
            "plan": f"Its plan expired after {where}",
            "hand-over": f"It came to an unknown state after {where}",
            "first plan": f"The learner began to hold plans after {where}",
            "limit": f"The replay stopped it after {where}",
        }[frame.ending]
        if setup.finite and frame.ending == "horizon":
            return "ends", happened, " That ends the episode, and includes its terminal cost."
        return "goes on", happened, " The episode goes on."
    pair = problem.pair_of_outcome[last]
    if problem.action_names[pair] == problem.give_up:
        return "ends", f"It gave up after {length}", ""
    if not problem.conversion:
        return "goal", f"It reached the goal in {length}", ""
    # Rewards and discounts make an ending of every way to stop: a hole as well as a goal.
    discount = setup.job.env.get("discount") or 1
    states = problem.state_of_pair[problem.pair_of_outcome[frame.outcomes]]
    if waited := int((states == ended).sum()):
        own = f"came to an ending after {_steps(len(states) - waited)}"
        own = own if waited < len(states) else "had come to an ending"
        return "ends", f"It {own}, and waited out the discount for {_steps(waited)}", ""
    alike = (problem.pair_of_outcome == pair) & (problem.cost == problem.cost[last])
    if ended in problem.next_state[alike]:  # so the step may have been one to an ending
        return "ends", f"The episode ended after {length}", ""
    if math.isclose(problem.transitions[[pair]][:, [problem.states]].sum(), 1 - discount):
        return "ends", f"The discount ended the episode after {length}", ""
    return "ends", f"The episode ended after {length}", ""


def _of_plan(frame: Frame, before: Frame | None, setup: ModelSetup) -> str:
    if not frame.plan:
        return "The learner decides anew at every step, and holds no plan."
    verb = "keeps" if before and before.plan == frame.plan else "goes back to"
    said = [f"It {'begins' if frame.is_new else verb} plan {frame.plan}.", frame.why]
    if setup.caveat and frame.beliefs.values and not any(frame.beliefs.values):
        said.append("All its values are 0, as the printed bonus still outweighs the costs.")
    return " ".join(filter(None, said))


def _crashes(frame: Frame, problem: SSP) -> list[int]:
    """Return the steps that left a car at rest where no acceleration could have stopped it."""
    if (layout := problem.layout) is None or layout.shown.all():
        return []
    crashes = []
    for step, outcome in enumerate(frame.outcomes):
        pair, there = problem.pair_of_outcome[outcome], problem.next_state[outcome]
        if there != problem.states and layout.shown[there]:
            here = problem.state_of_pair[pair]
            speed = problem.state_names[here].partition(" ")[2]
            can_stop = not layout.stops or speed in layout.stops[problem.action_names[pair]]
            if not can_stop or (layout.cell[here] != layout.cell[there]).any():
                crashes.append(step)
    return crashes


def _steps(count: int) -> str:
    return f"{count:,} step{'s' * (count != 1)}"


def _numbers(values: list[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values]
