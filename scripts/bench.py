"""Measure speed, and write the tables of docs/benchmarks.md (`make bench`)."""

import argparse
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
from bench_sizes import peak_bytes, short, sizes
from embed import DOCS, embed

import sspreg
from sspreg.engine.agents import AgentPlay
from sspreg.engine.aliases import Aliases, draw
from sspreg.engine.play import Play
from sspreg.engine.players import PlanPlayer
from sspreg.engine.regret import RegretMeter
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.runner.modelled import ModelSetup
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.seeds import Seed
from sspreg.learning.plan import NEVER, Plan
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL
from sspreg.problem.slow import free_loop
from sspreg.problem.solver import solve
from sspreg.report.tables.table import Table
from sspreg.support.numerics.arrays import Indices, Words
from sspreg.support.numerics.jit import kernel
from sspreg.support.numerics.statistics import mean

WALK = 30_000_000  # steps
SWEEP = "-m algo=ulcvi_reduction,kl_ssp env=random_mdp env.seed=range(20) seeds=5"
_MOST_STATES = {"kl_ssp": 100_000, "vi_ssp": 25_000}  # past which the later learners are left out


def setup(line: str) -> ModelSetup:
    jobs = compose(line.split()).jobs
    return prepare(jobs, build_problems(jobs))[0]


def grid(rows: int, cols: int) -> str:
    return f"env.rows={rows} env.cols={cols}"


def fastest(*works: Callable[[], object], rounds: int = 5, least: float = 1.5) -> list[float]:
    """Return each one's least time. They take turns, so a slow spell of the machine hits all."""
    best, end = [math.inf] * len(works), time.perf_counter() + least
    while (rounds := rounds - 1) >= 0 or time.perf_counter() < end:
        for index, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - began)
    return best


def one_seed(ready: ModelSetup) -> dict[str, Any]:
    return Seed(ready, 0).play().result().entry.to_json()


def seconds(*lines: str) -> list[float]:
    return fastest(*(partial(one_seed, setup(line)) for line in lines))


@kernel
def bare_walk(aliases: Aliases, rows: Indices, stream: Words, steps: int) -> int:
    """The same chain and the same sampler, with nothing counted and no limit watched."""
    state: Any = np.uint32(0)
    for _ in range(steps):
        _, state = draw(aliases, stream, rows[state])
        if state == aliases.goal:
            state = np.uint32(0)
    return state


def walk(play: Play, steps: int = WALK) -> None:
    end = play.steps + steps
    while play.steps < end:
        play.advance(NEVER, end)


def step_engine() -> Table:
    table = Table(["grid", "step engine, million steps/s", "bare walk", "ratio"], [])
    for rows, cols in (3, 4), (10, 10), (100, 100):
        ready = setup(grid(rows, cols))
        play = Play(ready.problem, 0)
        play.situation()
        play.begin(Plan(ready.solution.policy))
        bare = partial(bare_walk, play.aliases, play.rules.rows[0], play.stream, WALK)
        ours, limit = fastest(partial(walk, play), bare)
        speeds = (short(WALK / 1e6 / taken) for taken in (ours, limit))
        table.rows.append([f"{rows}×{cols}", *speeds, f"{limit / ours:.2f}"])
    return table


def agents() -> Table:
    """A user's agent, compiled and not, beside the built-in one."""
    examples = DOCS.parent / "examples/algorithms"
    ready = {}
    for name, episodes in (("q_learning", 10**6), ("compiled_sarsa", 10**6), ("sarsa", 10**4)):
        jobs = compose([f"algo={name}", f"episodes={episodes}"], folders=[examples]).jobs
        ready[name] = prepare(jobs, build_problems(jobs))[0]
    alone("algo=q_learning")  # so that its kernels are in the cache
    steps, loading = [], []
    for one in ready.values():
        loading += fastest(partial(one_seed, one), rounds=1, least=0)
        steps.append(one_seed(one)["steps"])
    times = fastest(*(partial(one_seed, one) for one in ready.values()))
    speeds = np.array(steps) / times
    in_a_run = 5 * np.array(steps) / (np.array(loading) + 4 * np.array(times))
    rows = [
        [name, short(speed), f"{speed / speeds[0]:.2g}", short(first), f"{run / in_a_run[0]:.2g}"]
        for name, speed, first, run in zip(ready, speeds, loading, in_a_run, strict=True)
    ]
    few = [
        replace(one, job=replace(one.job, settings=replace(one.job.settings, episodes=1000)))
        for one in ready.values()
    ]
    brief = fastest(*(partial(one_seed, one) for one in few))
    rows = [[*row, short(1e3 * taken)] for row, taken in zip(rows, brief, strict=True)]
    header = ["agent", "steps a second", "÷ q_learning's", "first seed, seconds"]
    return Table([*header, "÷ q_learning's, in five seeds", "a seed of K = 1,000, ms"], rows)


def short_runs() -> Table:
    """A whole seed of the default run, beside a bare walk of as many steps."""
    table = Table(["learner", "plans", "a seed, ms", "bare walk, ms", "ratio"], [])
    for name in ("ulcvi_reduction", "bernstein_ssp", "eb_ssp", "kl_ssp"):
        ready = setup(f"algo={name}")
        entry, play = one_seed(ready), Play(ready.problem, 0)
        rows = (ready.problem.first_pair[:-1] + ready.solution.policy).astype(np.uint32)
        bare = partial(bare_walk, play.aliases, rows, play.stream, entry["steps"])
        ours, limit = fastest(partial(one_seed, ready), bare)
        table.rows.append(
            [name, entry["plans"], *map(short, (1e3 * ours, 1e3 * limit, ours / limit))]
        )
    return table


def online() -> Table:
    """`act` and `observe` of `sspreg.online`, beside the step of the environment that they play."""
    table = Table(["learner", "act and observe, µs", "CliffWalking's step, µs", "ratio"], [])
    for name, keys in ("kl_ssp", {}), ("ulcvi_reduction", {"b_star": 14, "t_star": 14}):
        told = keys | {"episodes": 5000} if keys else {}
        ours, theirs = min(_on_the_cliff(name, told) for _ in range(4))
        table.rows.append([name, short(1e6 * ours), short(1e6 * theirs), f"{ours / theirs:.2f}"])
    return table


def _on_the_cliff(name: str, keys: dict[str, Any]) -> tuple[float, float]:
    """Return the seconds a step of the learner and of the environment, over 5,000 episodes."""
    import gymnasium

    env, learner = (
        gymnasium.make("CliffWalking-v1"),
        sspreg.online(name, states=48, actions=4, max_cost=100, **keys),
    )
    ours = theirs = steps = 0.0
    for _ in range(5000):
        state, done = env.reset()[0], False
        while not done:
            began = time.perf_counter()
            action = learner.act(state)
            chosen = time.perf_counter()
            next_state, reward, done, _, _ = env.step(action)
            stepped = time.perf_counter()
            learner.observe(state, action, -float(reward), next_state, done)
            ours += time.perf_counter() - stepped + chosen - began
            theirs, steps, state = theirs + stepped - chosen, steps + 1, next_state
    return ours / steps, theirs / steps


def bookkeeping() -> Table:
    """What the engine does between two plans of the reduction, over its first 1,000 plans."""
    table = Table(["states", "steps a plan", "median µs a plan", "mean µs a plan"], [])
    for side in 32, 100:
        ready = setup(grid(side, side))
        times, steps = min((_between_plans(ready) for _ in range(3)), key=lambda run: sum(run[0]))
        figures = steps / len(times), 1e6 * median(times), 1e6 * fmean(times)
        table.rows.append([ready.problem.states, *map(short, figures)])
    return table


def _between_plans(ready: ModelSetup) -> tuple[list[float], int]:
    """Return the seconds of each change of plan without those of the planner, and the steps."""
    learner: Any = ready.learner(np.random.default_rng(0))
    player = PlanPlayer(learner, play := Play(ready.problem, 0), RegretMeter(play, ready.solution))
    times: list[float] = []

    def timed(function: Any, sign: int) -> Any:
        def call(*arguments: Any) -> Any:
            began = time.perf_counter()
            result = function(*arguments)
            times[-1] += sign * (time.perf_counter() - began)
            return result

        return call

    learner.plan, learner.amend = timed(learner.plan, -1), timed(learner.amend, -1)
    while play.plans < 1000:
        times.append(0.0)
        timed(player.next_plan, 1)(None)
        while not play.expired:
            play.advance(NEVER, NEVER)
    return times, play.steps


def transcription() -> Table:
    lines = "algo=ulcvi_plain", "algo.constants=paper engine=step"
    theirs, ours = fastest(*(partial(one_seed, setup(line)) for line in lines), rounds=1)
    header = ["ulcvi_plain, seconds", "ulcvi_reduction", "ratio"]
    return Table(header, [[short(theirs), short(ours), short(theirs / ours)]])


def rlberry(python: str) -> Table:
    header = ["grid", "rlberry, full planning", "rlberry, real-time", "sspreg run", "steps/s"]
    table = Table([*header, "÷ rlberry's faster"], [])
    for rows, cols in (3, 4), (10, 10):
        speeds = _rlberry_speeds(python, setup(grid(rows, cols)))
        for run in "episodes=1e4 engine=step", "episodes=1e6 engine=step", "episodes=1e6":
            ready = setup(f"{grid(rows, cols)} {run}")
            ours = one_seed(ready)["steps"] / fastest(partial(one_seed, ready))[0]
            figures = *map(short, speeds), run, short(ours), short(ours / max(speeds))
            table.rows.append([f"{rows}×{cols}", *figures])
    return table


def _rlberry_speeds(python: str, ready: ModelSetup) -> list[float]:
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
    table = Table(["episodes", "step, seconds", "auto", "leap", "kl_ssp, auto"], [])
    for power in 3, 4, 5, 6, 7, 9, 12, 15:
        names = ["step", "auto", "leap"] if power <= 7 else ["auto", "leap"]
        words = [f"engine={name}" for name in names] + ["algo=kl_ssp"]
        taken = seconds(*(f"episodes=1e{power} {word}" for word in words))
        not_stepped = [] if "step" in names else [""]
        table.rows.append([f"1e{power}", *not_stepped, *map(short, taken)])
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
        "algo=kl_ssp",
    ):
        runs = [f"{line} episodes=1e{power} engine=" for power in powers]
        times = [seconds(run + "auto", run + "step") for run in runs]
        table.rows.append([line, *(f"{ours / stepped:.2f}" for ours, stepped in times)])
    return table


def learning(more: list[str]) -> Table:
    """Time and regret against size. A learner is left out where it would take many minutes."""
    header = ["problem", "states", "build and solve, s", "learner", "steps", "regret", "seconds"]
    table = Table([*header, "peak MB"], [])
    learners = "kl_ssp", "q_learning", "vi_ssp", "ulcvi_reduction", "ucbvi_bernstein_reduction"
    for line in [grid(side, side) for side in (10, 30, 100)] + more:
        for algo in learners:
            found = alone(f"{line} algo={algo}")
            figures = [short(found[key]) for key in ("steps", "pseudo_regret", "seconds", "peak")]
            figures[1] = figures[1] if found["status"] == "complete" else "step limit"
            problem = [found["name"], found["states"], short(found["solving"])]
            table.rows.append([*(problem if algo == learners[0] else [""] * 3), algo, *figures])
            if found["states"] > _MOST_STATES.get(algo, math.inf):
                break
    return table


def scaling() -> Table:
    """The first 3e6 steps of kl_ssp, beside those of the step engine under uniform actions."""
    table = Table(["states", "kl_ssp, ns a step", "step engine", "kl_ssp's bytes a state"], [])
    for side in 32, 100, 316:
        ready = setup(f"{grid(side, side)} algo=kl_ssp")
        learner: Any = None

        def learn(ready: ModelSetup = ready) -> None:
            nonlocal learner
            learner = ready.learner(np.random.default_rng(0))
            walk(AgentPlay(ready.problem, 0, learner), WALK // 10)

        play = Play(ready.problem, 0)
        play.situation()
        play.begin(Plan(None))
        times = fastest(learn, partial(walk, play, WALK // 10), rounds=3)
        held = sum(getattr(part, "nbytes", 0) for part in (*learner.memory, *learner.memory.tally))
        states = ready.problem.states
        table.rows.append([states, *(short(1e10 * t / WALK) for t in times), held // states])
    return table


def repairs() -> Table:
    table = Table(["plans", "regret", "seconds"], [])
    ways = {"patches": "", "repairs": "algo.repair_gap=0", "whole": "algo.repair_from=null"}
    for way, keys in ways.items():
        ready = setup(f"{grid(30, 30)} {keys}")
        seeds = [Seed(ready, seed).play().result().entry for seed in range(6)]
        regret = mean({s.seed: s.number("pseudo_regret") for s in seeds})
        table.rows.append([way, regret, short(fmean(s.seconds for s in seeds))])
    return table


def dead_ends() -> Table:
    """Building and solving problems in which each state that is lost takes the next with it."""
    table = Table(["problem", "40,000 states, seconds", "400,000 states", "ratio"], [])
    for shape in ("gambler's ruin", "gambler's ruin, free", "ladder of dead ends"):
        small, large = fastest(*(partial(_losses, shape, states) for states in (40_000, 400_000)))
        table.rows.append([shape, *map(short, (small, large, large / small))])
    return table


def _losses(shape: str, states: int) -> None:
    """State 0 is a pit or, where play is free, the goal. The start is the top, with a way out."""
    here, top = np.arange(1, states), states - 1
    free = "free" in shape
    up = GOAL if "ladder" in shape else here + 1
    rows: list[Any] = [(here, 0, up, 0.6, not free), (here, 0, here - 1, 0.4, not free)]
    rows += [([0], 0, GOAL if free else 0, 1, 1), ([top], 1, GOAL, 1, 5)]
    if "ladder" in shape:
        rows.append((here, 2, here, 1, 1))
    columns: Any = map(
        np.concatenate, zip(*(np.broadcast_arrays(*row) for row in rows), strict=True)
    )
    problem = assemble(shape, tuple(columns), np.arange(states) == top)
    free_loop(problem)
    solve(problem)


def first_run() -> Table:
    """Whole commands, on all cores. Learning is the seeds' own time, of all the processor's."""
    table = Table(["command", "empty cache, seconds", "warm cache", "share that is learning"], [])
    with tempfile.TemporaryDirectory() as folder:
        shares = []

        def run(words: str, cache: str | None) -> None:
            out, before = tempfile.mkdtemp(dir=folder), _processor_seconds()
            caching = os.environ | {"NUMBA_CACHE_DIR": cache or tempfile.mkdtemp(dir=folder)}
            command = sys.executable, "-m", "sspreg", "run", *words.split(), f"out={out}"
            subprocess.run(command, env=caching, check=True, stdout=subprocess.DEVNULL)
            used = _processor_seconds() - before
            shares.append(sspreg.results(out).seconds.sum() / used)

        for name, words in ("the default run", ""), ("the sweep", SWEEP):
            times = fastest(partial(run, words, None), partial(run, words, folder), rounds=4)
            table.rows.append([name, *map(short, times), f"{shares[-1]:.0%}"])
    return table


def _processor_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def alone(line: str) -> dict[str, Any]:
    """Return the figures of one seed, played in a process that does nothing else."""
    return json.loads(subprocess.check_output([sys.executable, __file__, "--alone", line]))


def print_alone(line: str) -> None:
    one_seed(setup(f"{grid(3, 4)} episodes=1e5 {line.split()[-1]}"))  # loads the kernels
    began = time.perf_counter()
    ready = setup(line)
    found = {"solving": time.perf_counter() - began, "name": ready.problem.name, **one_seed(ready)}
    print(json.dumps(found | {"peak": peak_bytes() / 1e6, "states": ready.problem.states}))


def storm(more: list[str]) -> Table:
    """Our solver, which also finds T* and the diameter, beside Storm's sound method."""
    import bench_storm

    table = Table(["model", "states", "sspreg, seconds", "Storm", "ratio"], [])
    with tempfile.TemporaryDirectory() as folder:
        maze = bench_storm.write_maze(Path(folder, "maze.map"), 512)
        for line in [
            grid(300, 300),
            f"env.map={maze}",
            "env=random_mdp env.states=1e5 env.branching=3",
            *more,
        ]:
            (problem,) = build_problems(compose(line.split()).jobs)
            check = bench_storm.checker(problem, Path(folder))
            costs: list[float] = []
            ours, theirs = fastest(
                lambda p=problem, c=costs: c.append(solve(replace(p)).optimal_cost),  # type: ignore[misc]
                lambda f=check, c=costs: c.append(f()),  # type: ignore[misc]
                rounds=2,
            )
            assert math.isclose(min(costs), max(costs), rel_tol=1e-5), costs
            table.rows.append(
                [problem.name, problem.states, *map(short, (ours, theirs, theirs / ours))]
            )
    return table


def main() -> None:
    always = (
        first_run,
        sizes,
        step_engine,
        short_runs,
        bookkeeping,
        agents,
        online,
        transcription,
        engines,
        auto,
        scaling,
        repairs,
        dead_ends,
    )
    parts: dict[str, Callable[[], Table]] = {part.__name__: part for part in always}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"some of {', '.join(parts)}, learning, storm, rlberry"
    )
    lines: Any = {"action": "append", "default": [], "metavar": "'env=…'"}
    parser.add_argument("--learn", **lines, help="one more problem for the part `learning`")
    parser.add_argument("--solve", **lines, help="one more problem for the part `storm`")
    parser.add_argument("--rlberry", metavar="PYTHON", help="an interpreter that has rlberry")
    parser.add_argument("--alone", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.alone:
        return print_alone(options.alone)
    parts["learning"] = partial(learning, options.learn)
    if find_spec("stormpy"):
        parts["storm"] = partial(storm, options.solve)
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
