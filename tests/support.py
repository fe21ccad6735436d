"""Shortcuts that the tests share."""

import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import takewhile
from pathlib import Path

import numpy as np
from scipy import stats

import sspreg
from sspreg.cli.main import run_command
from sspreg.engine.observers import Checkpoint, Point
from sspreg.engine.play import Play
from sspreg.engine.simulate import simulate
from sspreg.envs.table import read_table
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.runner.preparing import prepare
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.runner.seeds import Seed
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.tables import CURVES, from_rows
from sspreg.learning.experience import Experience
from sspreg.learning.plan import Situation
from sspreg.support.numerics.arrays import offsets
from sspreg.support.system.pool import start_quietly

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
PROBLEMS = ROOT / "tests/data/problems"
RUN = "run", "env=table", "env.path=t.csv", "episodes=200", "seeds=3", "jobs=1"
FINITE_HORIZON = {"ulcvi", "ucbvi", "ucbvi_bernstein", "euler"}
HEADER = "state,action,next_state,probability,cost\n"
TRACK = "errorProbability 0\n---\n@@@@@@@@@\n@s     f@\n@@@@@@@@@\n"
RELEASED_ULCVI = (
    "algo.ratio_scale=0 algo.log_scale=0.047 algo.cost_term=1.2 algo.bound_term=0.017 "
    "algo.gap_term=0.0625 algo.repair_from=null algo.horizon_factor=8 algo.growth=2"
)
LEARNER = """\
import os, numpy as np, sspreg
ACTION = 1
class Mine(sspreg.Planner):
    def plan(self, experience, now):
        return sspreg.Plan(np.full(self.briefing.states, ACTION))
    def details(self, episodes):
        return {"mark": 1, "process": os.getpid()}
"""


@cache
def setup(line):
    jobs = compose(line.split()).jobs
    return prepare(jobs, build_problems(jobs))[0]


def learner(line, seed=0):
    return setup(line).learner(np.random.default_rng(seed))


def play(line, seeds):
    return [Seed(setup(line), seed).play().result() for seed in range(seeds)]


def made_up_seed(ready, seed, regret, intervals=0, plans=0, **more):
    """Return a seed that was never played. It stops at the first checkpoint with no `regret`."""
    points = [(k, regret(k)) for k in ready.checkpoints]
    reached = [Point(k, k, k, r, r) for k, r in takewhile(lambda p: p[1] is not None, points)]
    status = "complete" if len(reached) == len(points) else "step_limit"
    end = Checkpoint([Point(0, 1, 0, 0, 0), *reached][-1], intervals, plans)
    entry = Seed(ready, seed).entry(status, end, seconds=0.001)
    curve = from_rows(CURVES, [{"seed": seed, **point._asdict()} for point in reached])
    return SeedResult(replace(entry, more=more), {CURVES: curve})


def finals(line, seeds, name="pseudo_regret"):
    return np.array([result.entry.number(name) for result in play(f"{line} checkpoints=1", seeds)])


def _totals(line, engine, seeds):
    """Return regret, pseudo-regret, steps, intervals and plans for each seed."""
    ready, rows = setup(line), []
    for seed in seeds:
        last = [ready.job.settings.episodes]
        parts = ready.problem, ready.solution, learner(line, seed), last, 10**6 + seed
        trial = simulate(
            *parts, engine=engine, starts=ready.job.settings.starts, finite=ready.finite
        )
        rows.append([*trial.final[3:], trial.final.steps, trial.intervals, trial.plans])
    return np.round(rows, 6).T


def least_p_value(line, engine, seeds):
    stepped, other = (
        _totals(line, "step", range(seeds)),
        _totals(line, engine, range(seeds, 2 * seeds)),
    )
    return min(
        stats.ks_2samp(a, b, method="asymp").pvalue for a, b in zip(stepped, other, strict=True)
    )


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text("utf-8"))


def copy_to_go_on(name):
    """Copy a stored run to `o`. Only a proven kl_ssp takes more seeds, so any other says it is."""
    shutil.copytree(ROOT / "tests/data" / name, "o")
    stored = Path("o/summary.json")
    stored.write_bytes(stored.read_bytes().replace(b'"bound": "practical"', b'"bound": "proven"'))


def assert_same_curves(folder, stored):
    """Another processor may round the last digit of a sum differently."""
    found, expected = (
        np.loadtxt(Path(run, "regret.csv"), delimiter=",", skiprows=1) for run in (folder, stored)
    )
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def sampled_experience(problem, visits, rng):
    """Try each pair the given number of times. Return the experience, and its dense counts."""
    counts = np.zeros((problem.pairs, problem.states + 1), dtype=np.int64)
    sums = np.zeros((2, problem.pairs))
    for pair in range(problem.pairs):
        rows = slice(*problem.first_outcome[pair : pair + 2])
        drawn = rng.multinomial(visits[pair], problem.probability[rows])
        np.add.at(counts[pair], problem.next_state[rows], drawn)
        sums[:, pair] = drawn @ problem.cost[rows], drawn @ problem.cost[rows] ** 2
    seen = np.nonzero(counts)
    first = offsets((counts > 0).sum(axis=1))
    listed = np.ascontiguousarray(seen[1]), counts[seen]
    return Experience(problem.states, counts.sum(axis=1), *sums, first, *listed), counts


def given_counts(plain, experience, counts):
    """Put an experience into a plain ULCVI."""
    shape = experience.states, -1
    plain.N[: shape[0]] = counts.reshape(*shape, shape[0] + 1)
    plain.C[: shape[0]] = experience.cost_sum.reshape(shape)
    plain.C_squares[: shape[0]] = experience.cost_square_sum.reshape(shape)
    return plain


def situation(experience, episodes=0, intervals=0):
    return Situation(0, episodes, int(experience.visits.sum()), intervals, experience)


def by_step(plan):
    """Return a layered policy with a row for each step."""
    return np.repeat(plan.policy, np.diff(plan.layer_ends, prepend=0), axis=0)


def record(problem, planner, episodes):
    """Play a step at a time. Return the engine, its steps, and the step count at each plan."""
    engine, steps, plans = Play(problem, 0), [], []
    while engine.episodes < episodes:
        if engine.expired:
            now = engine.situation()
            engine.begin(planner.plan(engine.experience, now))
            if not engine.plan.resumed:
                plans.append(engine.steps)
        before = engine.counts[: len(problem.cost)].copy()
        engine.advance(episodes, engine.steps + 1)
        for outcome in np.flatnonzero(engine.counts[: len(before)] - before):
            pair = problem.pair_of_outcome[outcome]
            state = problem.state_of_pair[pair]
            action = pair - problem.first_pair[state]
            steps.append((state, action, problem.cost[outcome], problem.next_state[outcome]))
    return engine, steps, plans


def cost(problem):
    return sspreg.solve(problem).optimal_cost


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return Path(name)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def saved(content, encoding="utf-8"):
    Path("file").write_bytes(content.encode(encoding))
    return Path("file")


def python(*words, **variables):
    done = subprocess.run(
        [sys.executable, *words], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def forked(*words):
    """Start a command in a process group of its own. A new interpreter would take seconds."""

    def command():
        os.setsid()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.exit(run_command(words))

    start_quietly(process := multiprocessing.get_context("fork").Process(target=command))
    return process


def read(content, **keys):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(Path("t.csv"), **keys)


def play_online(learner, rng, steps, state=None, cost=1):
    """Play the default grid, with states that are tuples. Return the actions and the state."""
    problem, actions = setup("env=grid").problem, []
    moves = problem.transitions.toarray()
    for _ in range(steps):
        state = int(problem.start.argmax()) if state is None else state
        actions.append(learner.act(("cell", state)))
        next_state = int(rng.choice(12, p=moves[4 * state + actions[-1]]))
        learner.observe(("cell", state), actions[-1], cost, ("cell", next_state), next_state == 11)
        state = None if next_state == 11 else next_state
    return actions, state
