"""The command `replay`."""

import math
import shlex
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sspreg.cli.commands import say, sweep_of
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.store.folders import check_writable, make_out
from sspreg.problem.model import SSP, Layout
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.files import write_file

if TYPE_CHECKING:
    from sspreg.experiment.runner.modelled import ModelSetup
    from sspreg.tools.replay import Frame

REPLAY = "replay.html"
_MOST_CELLS = 2500  # of a map that is drawn


def replay(options: Namespace) -> int:
    sweep = sweep_of(options, "replay")
    job, *others = sweep.jobs
    if others:
        raise InputError("replay shows one job, and this is a sweep.")
    check_writable(job.settings.out or Path("outputs"))

    from sspreg.experiment.runner.preparing import prepare
    from sspreg.report.pages.page import rendered, terms_in
    from sspreg.tools import replay as replaying

    (setup,) = prepare([job], build_problems([job]))
    for note in (*sweep.warnings(), *setup.problem.notes):
        say(f"Warning: {note}")
    frames, learner = _played(setup), job.settings.label or job.algo["name"]
    page = rendered(
        REPLAY,
        title=f"{learner} on {setup.problem.name}, seed {job.settings.seed}",
        constants=job.algo.get("constants"),
        data=_of_problem(setup) | {"frames": _of_frames(frames, setup.problem)},
        terms=terms_in("episode interval seed policy plan optimism constants"),
        commands=[shlex.join(["sspreg", *sweep.command])],
        limits=replaying,
    )
    write_file(file := make_out(job.settings.out) / REPLAY, page)
    print(f"The first {len(frames):,} intervals of seed {job.settings.seed} are in {file}")
    return 0


def _played(setup: "ModelSetup") -> "list[Frame]":
    from sspreg.experiment.config.usercode import explain
    from sspreg.tools.replay import first_frames

    try:
        return first_frames(setup)
    except InputError:
        raise
    except Exception as error:
        raise RunError(explain(error, setup.decision)) from None


def _of_problem(setup: "ModelSetup") -> dict[str, Any]:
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


def _of_frames(frames: "list[Frame]", problem: SSP) -> list[dict[str, Any]]:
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
