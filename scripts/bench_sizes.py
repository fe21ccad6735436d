"""Every command and every function of the API, at a usual size and at ten times that.

Each case takes a size, makes its input, and returns the call to be timed. That is done in a process
of its own, after the same call at a tenth of the usual size has loaded the code.
"""

import io
import json
import os
import pickle
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import eye_array

import sspreg
from sspreg.cli.main import run_command
from sspreg.report.tables.table import Table

Call = Callable[[], object]
Case = Callable[[int], Call]
FIGURES = "figures: {mean: {over: {env.seed: mean}}, each: {x: env.seed, panel: env.name}}"


def short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def peak_bytes() -> int:
    """Return this process's own peak memory. On Linux, `ru_maxrss` starts at its parent's."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    status = Path("/proc/self/status").read_text()
    kibibytes = status.partition("VmHWM:")[2].split()[0]
    return 1024 * int(kibibytes)


def command(line: str) -> Call:
    """`OUT` stands for a new folder."""

    def call() -> None:
        words = shlex.split(line.replace("OUT", tempfile.mkdtemp(dir=".")))
        with redirect_stdout(io.StringIO()), redirect_stderr(errors := io.StringIO()):
            status = run_command(words)
        assert status == 0, errors.getvalue()

    return call


def stored(keys: str) -> str:
    """Return the folder of a run, which another process plays the first time."""
    folder = "".join(filter(str.isalnum, keys))
    if not Path(folder).exists():
        words = sys.executable, "-m", "sspreg", "run", *keys.split(), f"out={folder}"
        subprocess.run(words, check=True, capture_output=True)
    return folder


def sweep(jobs: int) -> str:
    problems = f"env=random_mdp env.seed=range({jobs // 2})"
    return f"-m algo=ulcvi_reduction,kl_ssp {problems} seeds=5 episodes=1000"


def grid(states: int) -> str:
    side = round(states**0.5)
    return f"env.rows={side} env.cols={side}"


def resuming(seeds: int) -> Call:
    folder = shutil.copytree(stored(f"seeds={seeds}"), Path(tempfile.mkdtemp(dir="."), "run"))
    return command(f"run seeds={seeds + seeds // 10} jobs=1 out={folder}")


def declared_figures(jobs: int) -> Call:
    Path("figures.yaml").write_text(FIGURES)
    return command(f"report {stored(sweep(jobs))} --figures figures.yaml --out OUT")


def of_sweep(function: Callable[..., object], **keys: str) -> Case:
    return lambda jobs: partial(function, stored(sweep(jobs)), **keys)


def of_traces(function: Callable[..., object]) -> Case:
    return lambda seeds: partial(function, stored(f"trace=true checkpoints=30 seeds={seeds}"))


def table_file(states: int) -> str:
    if not Path(file := f"grid{states}.csv").exists():
        words = "solve", *grid(states).split(), "--export", file, "--out", f"{file}.picture"
        subprocess.run([sys.executable, "-m", "sspreg", *words], check=True, capture_output=True)
    return file


def from_dataframe(states: int) -> Call:
    import pandas as pd

    return partial(sspreg.from_dataframe, pd.read_csv(table_file(states)))


def from_arrays(states: int) -> Call:
    stay, on = (eye_array(states, states + 1, k=step, format="csr") for step in (0, 1))
    return partial(sspreg.from_arrays, [(stay + on) / 2, on], np.ones((states, 2)) * [1, 3])


def deploy(states: int) -> Call:
    folder = stored(f"{grid(states)} algo=uniform episodes=20 seeds=1")
    return partial(sspreg.deploy, folder)


def on_a_chain(states: int) -> Any:
    """Return a learner that has gone round a ring twice, and then down a chain as long."""
    learner = sspreg.online("kl_ssp", states=states, actions=2, discount=0.99)
    ring = range(states // 2)
    for state, next_state in pairwise([*ring, *ring, *range(states)]):
        learner.observe(state, learner.act(state), 1, next_state)
    return learner


def in_gymnasium(steps: int) -> Call:
    env = sspreg.SSPEnv(sspreg.load_problem("env=grid"))

    def call() -> None:
        env.reset(seed=0)
        for step in range(steps):
            if env.step(step % 4)[2]:
                env.reset()

    return call


_SIMULATOR = "env=simulator env.id=CliffWalking-v1 env.reward_range=[-100,0] algo=kl_ssp seeds=1"
_TUNING = "--choose-on env=chain --report-on env=grid --no-robustness jobs=1 out=OUT"
CASES: dict[str, tuple[str, int, Case]] = {
    "run": ("seeds", 30, lambda n: command(f"run seeds={n} jobs=1 out=OUT")),
    "run -m": ("jobs", 40, lambda n: command(f"run {sweep(n)} jobs=1 out=OUT")),
    "run, a tenth more seeds": ("stored seeds", 100, resuming),
    "run trace=true": (
        "checkpoints",
        300,
        lambda n: command(f"run trace=true checkpoints={n} seeds=5 jobs=1 out=OUT"),
    ),
    "run env=simulator": (
        "episodes",
        1000,
        lambda n: command(f"run {_SIMULATOR} episodes={n} jobs=1 out=OUT"),
    ),
    "audit": ("seeds", 10, lambda n: command(f"audit seeds={n} jobs=1 out=OUT")),
    "report": ("jobs", 40, lambda n: command(f"report {stored(sweep(n))} --out OUT")),
    "report --figures": ("jobs", 40, declared_figures),
    "tune": ("candidates", 24, lambda n: command(f"tune algo=eb_ssp --candidates {n} {_TUNING}")),
    "stress": (
        "problems",
        100,
        lambda n: command(f"stress algo=kl_ssp --problems {n} seeds=20 jobs=1 out=OUT"),
    ),
    "replay": ("states", 40, lambda n: command(f"replay {grid(n)} out=OUT")),
    "solve": ("states", 10_000, lambda n: command(f"solve {grid(n)} --out OUT")),
    "solve --export": (
        "states",
        10_000,
        lambda n: command(f"solve {grid(n)} --export OUT/grid.csv --out OUT"),
    ),
    "results()": ("jobs", 40, of_sweep(sspreg.results)),
    "summary()": ("jobs", 40, of_sweep(sspreg.summary)),
    "load()": ("jobs", 40, of_sweep(sspreg.load)),
    "plot()": ("jobs", 40, of_sweep(sspreg.plot, pool="env.seed")),
    "load_trace()": ("seeds", 30, of_traces(sspreg.load_trace)),
    "load_policy()": ("seeds", 30, of_traces(sspreg.load_policy)),
    "deploy()": ("states", 1000, deploy),
    "load_problem(), a table": (
        "states",
        10_000,
        lambda n: partial(sspreg.load_problem, "env=table", f"env.path={table_file(n)}"),
    ),
    "from_dataframe()": ("states", 10_000, from_dataframe),
    "from_arrays()": ("states", 10_000, from_arrays),
    "solve()": (
        "states",
        10_000,
        lambda n: partial(sspreg.solve, sspreg.load_problem(*grid(n).split())),
    ),
    "SSPEnv": ("steps", 10_000, in_gymnasium),
    "online(): act, observe": ("states", 10_000, lambda n: partial(on_a_chain, n)),
    "online(): policy": ("states", 10_000, lambda n: on_a_chain(n).policy),
    "online(): model": ("states", 10_000, lambda n: on_a_chain(n).model),
    "online(), pickled and loaded": (
        "states",
        10_000,
        lambda n: partial(lambda learner: pickle.loads(pickle.dumps(learner)), on_a_chain(n)),
    ),
}


def sizes() -> Table:
    header = ["call", "usual size", "seconds", "at ten times", "ratio", "peak MB", "at ten times"]
    with tempfile.TemporaryDirectory() as folder:
        return Table(header, [_row(name, folder) for name in CASES])


def _row(name: str, folder: str) -> list[object]:
    unit, size, _ = CASES[name]
    (usual, memory), (tenfold, more_memory) = (
        json.loads(subprocess.check_output([sys.executable, __file__, name, str(n)], cwd=folder))
        for n in (size, 10 * size)
    )
    times = short(usual), short(tenfold), f"{tenfold / usual:.1f}"
    return [name, f"{size:,} {unit}", *times, round(memory / 1e6), round(more_memory / 1e6)]


def measured(name: str, size: int) -> tuple[float, int]:
    """Return the seconds and the peak memory. A quick call counts by the fastest of several."""
    _, usual, case = CASES[name]
    case(usual // 10)()
    times: list[float] = []
    while sum(times) < 1 and len(times) < 5:
        call = case(size)
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times), peak_bytes()


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    print(json.dumps(measured(sys.argv[1], int(sys.argv[2]))))
