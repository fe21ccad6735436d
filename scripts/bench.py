"""Measure speed, and write the tables of docs/benchmarks.md (`make bench`)."""

import argparse
import math
import random
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from embed import DOCS, embed

from sspreg.config.sweep import compose
from sspreg.engine.play import Play
from sspreg.engine.world import World, draw
from sspreg.learner import NEVER, Plan
from sspreg.numerics.arrays import Indices, Words
from sspreg.numerics.jit import kernel
from sspreg.report.tables import Table
from sspreg.runner.problems import build_problems
from sspreg.runner.seed import play_seed
from sspreg.runner.setup import Setup, prepare

WALK = 30_000_000  # steps


def setup(line: str) -> Setup:
    jobs = compose(line.split()).jobs
    return prepare(jobs, build_problems(jobs))[0]


def grid(rows: int, cols: int) -> str:
    return f"env.rows={rows} env.cols={cols}"


def fastest(*works: Callable[[], object], rounds: int = 5, least: float = 3) -> list[float]:
    """Return each one's least time. They take turns, so a slow spell of the machine hits all."""
    best, end = [math.inf] * len(works), time.perf_counter() + least
    while (rounds := rounds - 1) >= 0 or time.perf_counter() < end:
        for index, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - began)
    return best


def one_seed(ready: Setup) -> dict[str, Any]:
    return play_seed(ready, 0, lambda share: None).summary


def seconds(*lines: str) -> list[float]:
    return fastest(*(partial(one_seed, setup(line)) for line in lines))


def short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


@kernel
def bare_walk(world: World, rows: Indices, stream: Words, steps: int) -> int:
    """The same chain and the same sampler, with nothing counted and no limit watched."""
    state: Any = np.uint32(0)
    for _ in range(steps):
        _, state = draw(world, stream, rows[state])
        if state == world.goal:
            state = np.uint32(0)
    return state


def step_engine() -> Table:
    def walk(play: Play) -> None:
        end = play.steps + WALK
        while play.steps < end:
            play.advance(NEVER, end)

    table = Table(["grid", "step engine, million steps/s", "bare walk", "share"], [])
    for rows, cols in (3, 4), (10, 10), (100, 100):
        ready = setup(grid(rows, cols))
        play = Play(ready.problem, 0)
        play.situation()
        play.begin(Plan(ready.solution.policy))
        bare = partial(bare_walk, play.world, play.rules.rows[0], play.stream, WALK)
        ours, limit = fastest(partial(walk, play), bare)
        speeds = (short(WALK / 1e6 / taken) for taken in (ours, limit))
        table.rows.append([f"{rows}×{cols}", *speeds, f"{limit / ours:.2f}"])
    return table


def transcription() -> Table:
    plain = runpy.run_path(str(DOCS.parent / "tests/pseudocode.py"))
    ready = setup("env=grid engine=step")
    problem, solution, episodes = ready.problem, ready.solution, ready.job.settings.episodes
    moves, rng = problem.transitions.toarray().tolist(), random.Random(0)
    sizes = problem.states, 4, episodes, solution.b_star, solution.t_star
    learner = plain["ulcvi_for_ssp"](*sizes, plain["PRACTICAL"])

    def step(state: int, action: int) -> tuple[float, int]:
        return 1, rng.choices(range(problem.states + 1), moves[4 * state + action])[0]

    (theirs,) = fastest(partial(plain["reduction"], learner, episodes, 0, step), rounds=1)
    (ours,) = fastest(partial(one_seed, ready))
    header = ["transcription, seconds", "sspreg, seconds", "ratio"]
    return Table(header, [[short(theirs), short(ours), short(theirs / ours)]])


def rlberry(python: str) -> Table:
    header = ["grid", "rlberry, full planning", "rlberry, real-time", "sspreg run", "steps/s"]
    table = Table([*header, "over rlberry's faster"], [])
    for rows, cols in (3, 4), (10, 10):
        speeds = _rlberry_speeds(python, setup(grid(rows, cols)))
        for run in "episodes=1e4 engine=step", "episodes=1e6 engine=step", "episodes=1e6":
            ready = setup(f"{grid(rows, cols)} {run}")
            ours = one_seed(ready)["steps"] / fastest(partial(one_seed, ready))[0]
            figures = *map(short, speeds), run, short(ours), short(ours / max(speeds))
            table.rows.append([f"{rows}×{cols}", *figures])
    return table


def _rlberry_speeds(python: str, ready: Setup) -> list[float]:
    """The goal absorbs and pays 1 a step, so that the most reward is the fewest steps to it."""
    states = ready.problem.states
    moves, rewards = np.zeros((states + 1, 4, states + 1)), np.zeros((states + 1, 4))
    moves[:-1] = ready.problem.transitions.toarray().reshape(states, 4, -1)
    moves[-1, :, -1] = rewards[-1] = 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.npz")
        np.savez(path, transitions=moves, rewards=rewards, horizon=2 * ready.solution.t_star)
        script = Path(__file__).with_name("rlberry_speed.py")
        printed = subprocess.check_output([python, script, path], text=True)
    return [float(word) for word in printed.split()[-2:]]


def engines() -> Table:
    table = Table(["episodes", "step, seconds", "auto", "leap"], [])
    for power in 3, 4, 5, 6, 7, 9, 12, 15:
        names = ["step"] * (power <= 7) + ["auto", "leap"]
        taken = seconds(*(f"episodes=1e{power} engine={name}" for name in names))
        table.rows.append([f"1e{power}", *[""] * (power > 7), *map(short, taken)])
    return table


def auto() -> Table:
    powers = 3, 4, 5, 6
    table = Table(["auto ÷ step", *(f"K = 1e{power}" for power in powers)], [])
    for line in (
        "env=random_mdp",
        "env=chain",
        "env=lower_bound",
        grid(10, 10),
        "algo.constants=paper",
        "algo=bernstein_ssp",
        "algo=ulcvi_unknown_b",
        "algo=ulcvi_eager",
    ):
        runs = [f"{line} episodes=1e{power} engine=" for power in powers]
        times = [seconds(run + "auto", run + "step") for run in runs]
        table.rows.append([line, *(f"{ours / stepped:.2f}" for ours, stepped in times)])
    return table


def states() -> Table:
    table = Table(["grid", "solve, seconds", "run", "steps", "plans", "seconds", "peak MB"], [])
    runs = [(size, "episodes=1e5") for size in ((3, 4), (10, 10), (30, 30))]
    runs += [((100, 100), f"episodes=1e5 {run}") for run in ("max_steps=1e6", "algo=q_learning")]
    for (rows, cols), run in runs:
        command = [sys.executable, __file__, "--alone", f"{grid(rows, cols)} {run}"]
        printed = subprocess.check_output(command, text=True)
        solving, *figures = (short(float(word)) for word in printed.split())
        table.rows.append([f"{rows}×{cols}", solving, run, *figures])
    return table


def alone(line: str) -> None:
    """Print the figures of a row of `states`, in a process that does nothing else."""
    one_seed(setup("episodes=1e5"))  # loads the kernels
    began = time.perf_counter()
    ready = setup(line)
    solving, result = time.perf_counter() - began, one_seed(ready)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes on macOS, else kilobytes
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(solving, result["steps"], result["plans"], result["seconds"], megabytes)


def main() -> None:
    parts: dict[str, Callable[[], Table]] = {
        part.__name__: part for part in (step_engine, transcription, engines, auto, states)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}, rlberry")
    parser.add_argument("--rlberry", metavar="PYTHON", help="an interpreter that has rlberry")
    parser.add_argument("--alone", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.alone:
        return alone(options.alone)
    if options.rlberry:
        parts["rlberry"] = partial(rlberry, options.rlberry)
    if unknown := set(options.parts) - set(parts):
        parser.error(f"cannot measure {', '.join(unknown)}")
    for name in options.parts or parts:
        table = parts[name]()
        print(f"{name}\n{table.text(100)}\n", flush=True)
        embed(DOCS / "benchmarks.md", name, table.markdown())
    return None


if __name__ == "__main__":
    main()
