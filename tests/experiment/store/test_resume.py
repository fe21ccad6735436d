"""Stored seeds survive whatever happens, and are never mixed with another experiment's."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import forked, summary

from sspreg.experiment.store import store
from sspreg.support.system.outputs import make_out

QUICK = "episodes=60", "env=chain"
SWEEP = "run", "-m", "algo=ulcvi_eager,uniform", "seeds=3", *QUICK
# A learner whose fourth seed waits, or dies, for as long as a file says so.
HELD = """\
import os, pathlib, time
from sspreg import Plan, Planner

class Held(Planner):
    def plan(self, experience, now):
        if self.rng.bit_generator.seed_seq.entropy == 3:
            if os.path.exists("die"):
                os.kill(os.getpid(), 9)
            while os.path.exists("wait"):
                pathlib.Path("waiting").write_text(str(os.getpid()))
                time.sleep(0.02)
        return Plan(None)
"""


@pytest.fixture
def held():
    Path("mine/algo").mkdir(parents=True)
    module = f"held_{os.getpid()}_{time.time_ns()}"
    Path(f"mine/{module}.py").write_text(HELD)
    Path("mine/algo/held.yaml").write_text(f"_target_: {module}.Held")
    return "run", "-m", "-cd", "mine", "algo=optimal,held", "seeds=5", "jobs=2", *QUICK


def curves(out):
    return {path.parent.name: path.read_bytes() for path in Path(out).glob("*/regret.csv")}


def timings(out):
    """A seed that was played again would have another time."""
    folders = [path.parent for path in Path(out).glob("*/summary.json")]
    return {(f.name, n, s.entry.seconds) for f in folders for n, s in store.read(f)[1].items()}


def spawn(*words):
    return subprocess.Popen(
        [sys.executable, "-m", "sspreg", *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # nohup would ignore it
    )


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_an_interrupted_sweep_goes_on(cli, held, how):
    cli(*held, "out=calm")
    Path("wait").touch()
    process = spawn(*held, "out=rough")
    while not (
        Path("waiting").exists()
        and len([*Path("rough").glob("algo=held/seeds/*.json")]) == 4
        and summary("rough/algo=optimal")["seeds"]
    ):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(how)
    _, printed = process.communicate(timeout=30)  # which also waits for the worker to end
    if how == signal.SIGINT:
        assert (process.returncode, "out=rough" in printed, "Traceback" in printed) == (
            130,
            True,
            False,
        )
    before = timings("rough")
    Path("wait").unlink()
    assert "9 seeds are stored, and 1 are left" in cli(*held, "out=rough").err
    assert before < timings("rough")
    assert curves("rough") == curves("calm")


def test_a_dead_worker_costs_only_its_seed(cli, held):
    Path("die").touch()
    assert "worker process died of SIGKILL" in cli(*held, "out=o", status=1).err
    assert (len(timings("o")), summary("o/algo=held")["status"]) == (9, "failed")
    assert "missing" in Path("o/results.csv").read_text()
    Path("die").unlink()
    cli(*held, "out=o")
    assert (summary("o/algo=held")["status"], Path("o/algo=held/run.log").exists()) == (
        "complete",
        False,
    )


@pytest.mark.parametrize("victim", ["2.json", "regret.csv"])
def test_a_full_disk_damages_nothing(cli, monkeypatch, victim):
    cli(*SWEEP, "out=calm")
    replace = Path.replace

    def fail(draft, target):
        if target.name == victim:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", fail)
        assert "No space left" in cli(*SWEEP, "jobs=1", "out=full", status=1).err
    before = timings("full")
    cli(*SWEEP, "out=full")
    assert len(before) >= 2
    assert before <= timings("full")
    assert curves("full") == curves("calm")


def test_more_seeds_and_a_wider_sweep_play_only_what_is_missing(cli):
    cli(*SWEEP, "out=o")
    before = timings("o")
    printed = cli(*SWEEP, "seeds=4", "env.states=6,3", "out=o").err
    assert "6 seeds are stored, and 10 are left" in printed
    assert before < timings("o")
    cli(*SWEEP, "seeds=1", "out=o")
    assert len(timings("o")) == 16


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-m algo=ulcvi_eager,uniform episodes=70", "episodes was 60 and is now 70"),
        ("-m algo=uniform,optimal env.states=3", "env.states was 6 and is now 3"),
        ("algo=optimal out=o/algo=uniform", "algo was uniform and is now optimal"),
        ("-m algo=uniform out=o/algo=uniform", "holds a single run"),
    ],
)
def test_another_config_is_refused(cli, words, message):
    cli(*SWEEP, "out=o")
    before = {path: path.read_bytes() for path in Path("o").rglob("*.*")}
    assert message in cli("run", *QUICK, "out=o", *words.split(), status=2).err
    assert before == {path: path.read_bytes() for path in before}


def test_a_changed_problem_or_algorithm_is_refused(cli, held):
    Path("m").write_text("S.G")
    words = *held, "env=grid", "env.map=m", "seeds=1", "out=o"
    cli(*words)
    Path("m").write_text("S..G")
    assert "the problem m has changed" in cli(*words, status=2).err
    Path("m").write_text("S.G\r\n")
    cli(*words)
    next(Path("mine").glob("*.py")).write_text(HELD + "# changed")
    assert ".Held has changed" in cli(*words, status=2).err


def test_foreign_results_are_not_overwritten(cli):
    Path("regret.csv").write_text("mine")
    cli("run", "out=.", status=2)
    assert Path("regret.csv").read_text() == "mine"


def test_two_processes_in_one_folder(cli):
    words = *SWEEP, "seeds=30"
    processes = [forked(*words, "jobs=2", "out=shared") for _ in range(2)]
    cli(*words, "out=alone")
    assert [process.join() or process.exitcode for process in processes] == [0, 0]
    assert curves("shared") == curves("alone")


def test_runs_in_one_second_get_different_folders():
    assert len({make_out(None) for _ in range(5)}) == 5


@pytest.mark.slow
def test_submitit_gives_the_same_curves_and_split_seeds_merge(cli):
    words = "run", "-m", "algo=ulcvi_eager", "seed=0,2", "seeds=3", *QUICK
    cli(*words, "out=here")
    cli(*words, "hydra/launcher=submitit_local", "out=launched (é)")
    assert curves("launched (é)") == curves("here")
    assert Path("launched (é)/results.csv").read_text().count("complete") == 5
