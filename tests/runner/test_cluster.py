"""Launching sweeps, on this machine and on a mock scheduler."""

import pickle
import re
from pathlib import Path

import pytest
import submitit
from support import summary

from sspreg.runner import cluster

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2", "report.job_plots=false"
LAUNCH = "run", "-m", *QUICK, "seeds=1", "seed=range(5)", "jobs=1", "hydra/launcher=slurm", "out=o"


def test_a_per_cent_sign_in_a_launched_folder(cli):
    cli("run", "-m", *QUICK, "hydra/launcher=submitit_local", "out=50%jobs")
    assert [summary(folder)["status"] for folder in Path("50%jobs").glob("env*")] == ["complete"]


class Scheduler:
    """Stands in for Slurm. A task ends when asked a third time, or at once if it is doomed."""

    def __init__(self):
        self.arrays, self.cancelled, self.doomed, self.interrupt = [], [], {}, False

    def __call__(self, folder, cluster, **_):
        return self

    def update_parameters(self, **keys):
        self.keys = keys

    def map_array(self, function, arguments):
        self.arrays.append(len(arguments))
        return [Task(self, function, argument) for argument in arguments]


class Task:
    state = "FAILED"

    def __init__(self, scheduler, function, work):
        self.scheduler, self.function, self.work, self.asked = scheduler, function, work, 0
        self.job_id = f"77_{pickle.loads(work[1])[0].settings.seed}"

    def done(self):
        if self.scheduler.interrupt:
            self.scheduler.interrupt = False
            raise KeyboardInterrupt
        self.asked += 1
        return self.asked > 2 or self.job_id in self.scheduler.doomed

    def result(self):
        assert self.done()
        if self.job_id in self.scheduler.doomed:
            raise RuntimeError(self.scheduler.doomed[self.job_id])
        return self.function(self.work)

    def cancel(self):
        self.scheduler.cancelled.append(self.job_id)


@pytest.fixture
def slurm(monkeypatch):
    monkeypatch.setattr(submitit, "AutoExecutor", scheduler := Scheduler())
    monkeypatch.setattr(cluster.time, "sleep", lambda _: None)
    monkeypatch.setattr(cluster, "MAX_ARRAY", 3)
    return scheduler


def test_every_task_is_waited_for_and_each_failure_has_its_cause(cli, slurm):
    slurm.doomed = {"77_0": "out of memory", "77_3": "timed out"}
    printed = cli(*LAUNCH, "hydra.launcher.partition=short", status=1).err
    assert re.findall(r"seed=(\d): task .*: (.*)", printed) == [
        ("0", "out of memory"),
        ("3", "timed out"),
    ]
    assert [summary(f"o/seed={n}")["status"] == "complete" for n in range(5)] == [0, 1, 1, 0, 1]
    assert (slurm.arrays, slurm.keys["slurm_partition"], slurm.keys["mem_gb"]) == (
        [3, 2],
        "short",
        4,
    )


def test_ctrl_c_cancels_the_tasks(cli, slurm):
    slurm.interrupt = True
    assert "tasks were cancelled" in cli(*LAUNCH, status=130).err
    assert slurm.cancelled == ["77_0", "77_1", "77_2"]
