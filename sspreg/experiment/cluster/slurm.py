"""Asking Slurm about tasks, and saying what its answers mean. None of this needs accounting."""

import os
import re
import subprocess
from collections.abc import Iterable
from typing import NamedTuple

_ENDED = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"
_PATIENCE = 20  # seconds for an answer
# Reasons that no waiting will cure, and sbatch's refusals, with the keys that are to blame.
# PartitionNodeLimit is not one: it also stands while the partition's nodes are drained.
_KEYS = {
    "PartitionTimeLimit|MaxWall|time limit": ["timeout_min"],
    "Max.?Mem.*Per(Job|Node)|MaxMemPerLimit|QOSMinMem|Memory specification": ["mem_gb"],
    "MaxCpuPer(Job|Node)|QOSMinCpu|More processors|CPU count": ["cpus_per_task"],
    "node configuration": ["cpus_per_task", "mem_gb"],
    "PartitionConfig": ["timeout_min", "cpus_per_task", "mem_gb"],  # at first, for any of these
    "MaxNodePerJob|QOSMinNode": ["nodes"],
    "BadConstraints|feature specification": ["constraint"],
    "Invalid ?Account|AccountNotAllowed": ["account"],
    "Invalid ?QOS|QOSNotAllowed": ["qos"],
    "QOSMin": ["qos"],  # of any other resource
    "invalid partition": ["partition"],
}


class Status(NamedTuple):
    state: str
    reason: str = ""
    partition: str = ""

    @property
    def has_ended(self) -> bool:
        return self == FORGOTTEN or self.state in _ENDED.split()

    @property
    def never_starts(self) -> bool:
        return self.state == "PENDING" and bool(keys_to_change(self.reason))


FORGOTTEN = Status("unknown to Slurm")  # which keeps an ended task for some minutes only


def statuses(tasks: Iterable[str], name: str) -> dict[str, Status] | None:
    """Return how these tasks of ours stand, or None if Slurm does not answer."""
    found = dict.fromkeys(tasks, FORGOTTEN)
    if not found:
        return {}
    jobs = ",".join(jobs_of(found))
    answer = _ask(
        "squeue",
        "--noheader",
        "--array",
        "--states=all",
        f"--jobs={jobs}",
        "--format=%i|%T|%r|%P|%j",
    )
    if answer is None or (answer.returncode and "Invalid job id" not in answer.stderr):
        return None
    for line in answer.stdout.splitlines():
        task, state, reason, partition, called = [*line.strip().split("|", 4), *[""] * 4][:5]
        if task in found and called == name:  # in time, Slurm gives a number to another job
            found[task] = Status(state, reason, partition)
    return found


def limits(partition: str) -> str:
    """Describe what a partition offers, if Slurm says."""
    shape = "--format=The partition %R allows a time of %l, on nodes with %c CPUs and %m MB."
    answer = _ask("sinfo", "--noheader", f"--partition={partition}", shape)
    return answer.stdout.strip().partition("\n")[0] if answer else ""


def cancel(tasks: Iterable[str]) -> bool:
    answer = _ask("scancel", *tasks)
    return answer is not None and not answer.returncode


def jobs_of(tasks: Iterable[str]) -> list[str]:
    """The task 12_3 belongs to the job 12."""
    return list(dict.fromkeys(task.partition("_")[0] for task in tasks))


def keys_to_change(reason: str) -> list[str]:
    fitting = (keys for pattern, keys in _KEYS.items() if re.search(pattern, reason, re.IGNORECASE))
    return next(fitting, [])


def _ask(*command: str) -> "subprocess.CompletedProcess[str] | None":
    # Variables such as SQUEUE_PARTITION would narrow the answer, and could hide our tasks.
    own = f"{command[0].upper()}_"
    variables = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    try:
        return subprocess.run(
            command, capture_output=True, text=True, timeout=_PATIENCE, env=variables
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
