"""Launching sweeps, on this machine and on a mock scheduler."""

import pickle
import re
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
import submitit
from support import summary, write

from sspreg.experiment.cluster import submitting
from sspreg.experiment.cluster.slurm import Status, keys_to_change, statuses
from sspreg.support.system.pool import cores

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"
LAUNCH = "run", "-m", *QUICK, "seeds=1", "seed=range(5)", "jobs=1", "hydra/launcher=slurm", "out=o"


def test_a_per_cent_sign_in_a_launched_folder(cli):
    cli("run", "-m", *QUICK, "hydra/launcher=submitit_local", "out=50%jobs")
    assert [summary(folder)["status"] for folder in Path("50%jobs").glob("env*")] == ["complete"]


class Scheduler:
    """Stands in for submitit and for squeue, as tests/slurm shows them."""

    def __init__(self):
        self.arrays, self.cancelled, self.tasks, self.doomed = [], [], {}, {}
        self.answers = []  # exceptions to raise, or errors of squeue to give, before it works

    def __call__(self, folder, cluster, **_):
        return self

    def update_parameters(self, **keys):
        self.keys = keys

    def map_array(self, function, arguments):
        self.arrays.append(len(arguments))
        tasks = [Task(76 + len(self.arrays), function, argument) for argument in arguments]
        self.tasks |= {task.job_id: task for task in tasks}
        return tasks

    def ask(self, program, *words):
        if program == "scancel":
            self.cancelled += words
        elif program == "sinfo":
            return SimpleNamespace(stdout="")
        elif self.answers:
            if isinstance(answer := self.answers.pop(), BaseException):
                raise answer
            return SimpleNamespace(returncode=1, stdout="", stderr=answer)
        lines = (
            f"{name}|{self.doomed.get(name) or task.poll()}|short|sspreg"
            for name, task in self.tasks.items()
        )
        return SimpleNamespace(returncode=0, stdout="\n".join(lines), stderr="")


class Task:
    def __init__(self, job, function, work):
        self.job_id = f"{job}_{pickle.loads(work[1])[0].settings.seed}"
        self.play, self.asked, self.said = partial(function, work), 0, None
        self.paths = SimpleNamespace(
            result_pickle=SimpleNamespace(exists=lambda: self.said is not None)
        )

    def poll(self):
        self.asked += 1
        if self.asked == 2:
            self.said = self.play()
        return "PENDING|Resources" if self.asked < 2 else "COMPLETED|None"

    def result(self):
        return self.said

    def stderr(self):
        return "srun: error: node: task 0: Killed"


@pytest.fixture
def slurm(monkeypatch):
    monkeypatch.setattr(submitit, "AutoExecutor", scheduler := Scheduler())
    monkeypatch.setattr("sspreg.experiment.cluster.slurm._ask", scheduler.ask)
    monkeypatch.setattr(submitting, "_SLOWEST_POLL", 0)
    monkeypatch.setattr(submitting, "MAX_ARRAY", 3)
    return scheduler


def test_every_task_is_waited_for_and_each_failure_has_its_cause(cli, slurm):
    slurm.doomed = {
        "77_0": "OUT_OF_MEMORY|OutOfMemory",
        "77_2": "FAILED|NonZeroExitCode",
        "78_3": "PENDING|QOSMaxWallDurationPerJobLimit",
    }
    printed = cli(*LAUNCH, "hydra.launcher.partition=short", status=1).err
    causes = dict(re.findall(r"seed=(\d): task \S+ (.*)", printed))
    assert causes["0"] == "ran out of memory. Change hydra.launcher.mem_gb (now 4)."
    assert causes["2"] == "ended as FAILED: srun: error: node: task 0: Killed."
    assert causes["3"].endswith("Change hydra.launcher.timeout_min (now 240).")
    assert printed.count("Slurm's reason: Resources") == 2  # once for each array
    assert [summary(f"o/seed={n}")["status"] == "complete" for n in range(5)] == [0, 1, 0, 0, 1]
    assert (slurm.arrays, slurm.cancelled, slurm.keys["slurm_partition"]) == (
        [3, 2],
        ["78_3"],
        "short",
    )


def test_a_silent_scheduler_is_not_taken_for_ended_tasks(cli, slurm):
    slurm.answers = ["Unable to contact slurm controller"] * 3
    assert cli(*LAUNCH).err.count("Slurm does not answer") == 1


def test_tasks_that_slurm_has_forgotten_have_ended(cli, slurm):
    slurm.answers = ["slurm_load_jobs error: Invalid job id specified"]
    slurm.doomed = dict.fromkeys(["77_0", "77_1", "77_2"], "RUNNING|None")
    assert cli(*LAUNCH, status=1).err.count("ended as unknown to Slurm") == 3


def test_the_cores_are_those_that_slurm_grants(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert cores() == 1


def test_ctrl_c_cancels_the_tasks(cli, slurm):
    slurm.answers = [KeyboardInterrupt()]
    assert "tasks were cancelled" in cli(*LAUNCH, status=130).err
    assert slurm.cancelled == ["77"]


@pytest.mark.parametrize(
    ("reason", "keys"),
    [
        ("PartitionNodeLimit", []),
        ("AccountNotAllowed", ["account"]),
        ("QOSNotAllowed", ["qos"]),
        ("QOSMinCpuNotSatisfied", ["cpus_per_task"]),
        ("QOSMinGRES", ["qos"]),
    ],
)
def test_which_reasons_no_waiting_will_cure(reason, keys):
    assert keys_to_change(reason) == keys
    assert Status("PENDING", reason).never_starts == bool(keys)


def test_the_users_settings_for_squeue_hide_no_task(monkeypatch):
    write("squeue", '#!/bin/sh\n[ -z "$SQUEUE_PARTITION" ] && echo "7_0|RUNNING|None|a|ours"\n:')
    Path("squeue").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    monkeypatch.setenv("SQUEUE_PARTITION", "another")
    assert statuses(["7_0"], "ours")["7_0"].state == "RUNNING"
