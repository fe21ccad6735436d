"""Sweeps on a real Slurm, which `make test-slurm` starts. A seed waits while a file exists."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from support import summary, write

pytestmark = pytest.mark.skipif("SSPREG_TEST_SLURM" not in os.environ, reason="use make test-slurm")
SLEEPER = """\
import os, pathlib, time, numpy as np, sspreg
class Sleeper(sspreg.Planner):
    def plan(self, experience, now):
        if now.episodes == 10 and "SLURM_JOB_ID" in os.environ:
            pathlib.Path(f"{os.getppid()}.{time.time_ns()}.playing").touch()
            while os.path.exists("wait"):
                time.sleep(0.1)
        return sspreg.Plan(None, episodes=10)
    def details(self, episodes):
        return {"process": os.getpid()}
"""
SWEEP = "run", "-m", "-cd", "mine", "algo=sleeper", "env=lower_bound", "episodes=20", "seeds=1"
SWEEP += "seed=0,1"
STARTS, ENDS = 120, 30  # seconds: for a task to start on a busy machine, and for the command to end


@pytest.fixture(autouse=True)
def submit(request):
    write("mine/algo/sleeper.yaml", "_target_: my_sleeper.Sleeper")
    write("mine/my_sleeper.py", SLEEPER)
    write("wait", "")
    name, started = f"job{os.getpid()}{time.time_ns()}", []

    def start(*words, **launcher):
        keys = {"name": name, "timeout_min": 10, "cpus_per_task": 1} | launcher
        words += "hydra/launcher=slurm", *(f"hydra.launcher.{k}={v}" for k, v in keys.items())
        with Path("printed").open("w") as printed:
            command = [sys.executable, "-m", "sspreg", *SWEEP, "out=o", *words]
            started.append(subprocess.Popen(command, stdout=printed, stderr=printed))
        return started[-1]

    start.queued = lambda *more: slurm("squeue", "-h", "-r", "-n", name, "-o%i", *more).split()
    yield start
    Path("wait").unlink(missing_ok=True)
    for process in started:
        process.kill()
        process.wait()
    slurm("scancel", "-n", name)


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, printed()
        time.sleep(0.2)


def printed():
    return Path("printed").read_text()


def playing(count=2):
    """Wait for the seeds to be in play, and return the tasks, whose workers play them."""
    until(lambda: len(list(Path().glob("*.playing"))) >= count, STARTS)
    return [int(path.name.partition(".")[0]) for path in Path().glob("*.playing")]


def assert_a_rerun_gives_the_local_bytes(submit):
    Path("wait").unlink(missing_ok=True)
    assert submit().wait(STARTS) == 0, printed()
    subprocess.run([sys.executable, "-m", "sspreg", *SWEEP, "out=local"], check=True)
    for name in ("seed=0/regret.csv", "seed=1/regret.csv"):
        assert Path("o", name).read_bytes() == Path("local", name).read_bytes()


@pytest.mark.parametrize("delay", [None, 30])
def test_the_time_limit_stops_a_task_cleanly(submit, delay):
    command = submit(timeout_min=1, **({} if delay is None else {"signal_delay_s": delay}))
    until(submit.queued, STARTS)
    began = time.monotonic()
    until(lambda: not submit.queued(), 150)
    assert delay or time.monotonic() - began > 55
    assert command.wait(ENDS) == 1
    assert "hydra.launcher.timeout_min (now 1)" in printed()
    assert "run the same command with out=o" in printed()
    assert "my_sleeper.py" not in printed()
    assert delay or [seed["episodes"] for seed in summary("o/seed=0")["seeds"]] == [10]
    assert_a_rerun_gives_the_local_bytes(submit)


def test_cancelled_tasks_stop_at_once_and_so_does_the_command(submit):
    command = submit()
    playing()
    slurm("scancel", *submit.queued())
    until(lambda: not submit.queued(), 15)
    assert command.wait(ENDS) == 1
    assert printed().count("ended as CANCELLED") == 2
    assert_a_rerun_gives_the_local_bytes(submit)


def test_killed_tasks_have_a_whole_cause_and_no_false_log(submit):
    command = submit()
    for process in playing():
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)
    assert command.wait(ENDS) == 1
    assert len(re.findall(r"task \S+ ended as FAILED: .*Killed", printed())) == 2
    assert "run.log" not in printed()
    assert "sacct" not in printed()
    assert_a_rerun_gives_the_local_bytes(submit)


def test_ctrl_c_ends_the_tasks_and_the_jobs_id_was_printed(submit):
    command = submit()
    playing()
    assert f"Submitted Slurm job {submit.queued()[0].partition('_')[0]}" in printed()
    command.send_signal(signal.SIGINT)
    assert command.wait(ENDS) == 130
    until(lambda: not submit.queued(), 15)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("timeout_min", 240, "Partition(TimeLimit|Config).* a time of 1:00:00"),
        ("cpus_per_task", 32, "PartitionConfig.* 16 CPUs"),
        ("partition", "nowhere", "nvalid partition"),
    ],
)
def test_a_job_that_can_never_start_gives_the_reason_and_the_key(submit, key, value, reason):
    assert submit(**{key: value}).wait(60) == 1
    assert re.search(reason, printed())
    assert f"hydra.launcher.{key} (now {value})" in printed()
    until(lambda: not submit.queued(), 15)


def test_a_task_keeps_to_its_allocation(submit):
    Path("wait").unlink()
    assert submit("seeds=4", "seed=0").wait(STARTS) == 0
    (folder,) = Path("o").glob("*/summary.json")
    assert len({seed["process"] for seed in summary(folder.parent)["seeds"]}) == 1


def test_after_a_lost_terminal_the_same_command_waits_for_its_tasks(submit):
    first = submit()
    playing()
    first.send_signal(signal.SIGHUP)
    first.wait(ENDS)
    again = submit()
    until(lambda: "2 tasks of an earlier command" in printed(), 60)
    Path("wait").unlink()
    assert again.wait(STARTS) == 0
    assert len(playing()) == len(submit.queued("-tall")) == 2
