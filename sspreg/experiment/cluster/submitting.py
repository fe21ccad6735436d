"""Submitting jobs through submitit, waiting for them, and finding the cause of each failure."""

import json
import os
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from sspreg.experiment.cluster import slurm
from sspreg.experiment.cluster.task import OUT_OF_TIME, TERMINATED, Work, packed, play_packed
from sspreg.experiment.config.catalogue import config_errors
from sspreg.experiment.config.overrides import show
from sspreg.experiment.runner.progress import Bar, Progress
from sspreg.support.errors import RunError
from sspreg.support.system.outputs import Folder
from sspreg.support.system.pool import cores

MAX_ARRAY = 1000  # tasks: Slurm refuses a larger array by default
_SUBMITTED = "submitted.json"  # the latest task of each job's folder, for a later command
_SLOWEST_POLL = 10  # seconds
_LONGEST_SILENCE = 600  # seconds in which Slurm does not answer
_USUAL_REASONS = "", "None", "JobArrayTaskLimit"


def on_this_machine(config: DictConfig, work: Sequence[Work]) -> Iterator[str]:
    """Yield what went wrong in each task. submitit_local starts all tasks of an array at once."""
    executor, batch = _executor(config, "local"), work[0][0].settings.jobs or cores()
    work = [(job.with_settings(jobs=1), to) for job, to in work]
    with closing(Progress(len(work), unit="tasks")) as progress:
        for first in range(0, len(work), batch):
            tasks = _submit(executor, work[first : first + batch])
            try:
                while (done := sum(task.done() for task in tasks)) < len(tasks):
                    progress(first + done)
                    time.sleep(0.05)
            except KeyboardInterrupt as interrupt:
                for task in tasks:
                    task.cancel(check=False)
                interrupt.add_note("The submitted tasks were cancelled.")
                raise
            yield from (
                _result(task) or f"task {task.job_id} died{_last_error(task)}" for task in tasks
            )


class OnSlurm:
    """Hydra's own launcher would stop at the first failure, and needs accounting to see one."""

    def __init__(self, config: DictConfig, logs: Path) -> None:
        self._executor, self._keys = _executor(config, "slurm"), config.hydra.launcher
        self._limits = cache(slurm.limits)
        self._file = logs / _SUBMITTED
        self._submitted: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):
            stored = dict(json.loads(self._file.read_bytes()))
            self._submitted = {k: v for k, v in stored.items() if re.fullmatch(r"\d+(_\d+)?", v)}

    def play(self, work: Sequence[Work], is_whole: Callable[[int], bool]) -> list[str]:
        """Return what went wrong in each job. None is submitted while an earlier task plays it."""
        running = self._still_running(work)
        if running:
            _say(
                f"{len(running):,} tasks of an earlier command are still queued or running, in job "
                f"{', '.join(slurm.jobs_of(running.values()))}. Waiting for them."
            )
        causes = [""] * len(work)
        waiting = [index for index in range(len(work)) if index not in running]
        with closing(Progress(len(work), unit="tasks")) as progress:
            while waiting or running:
                part, waiting = waiting[:MAX_ARRAY], waiting[MAX_ARRAY:]
                done = len(work) - len(part) - len(waiting) - len(running)
                found = self._array([work[i] for i in part], [*running.values()], progress, done)
                for index, cause in zip(part, found, strict=True):
                    causes[index] = cause
                waiting, running = waiting + [i for i in running if not is_whole(i)], {}
        return causes

    def _still_running(self, work: Sequence[Work]) -> dict[int, str]:
        earlier = {
            i: task for i, (_, to) in enumerate(work) if (task := self._submitted.get(str(to)))
        }
        found = slurm.statuses(earlier.values(), self._keys.name)
        if found is None:
            raise RunError(
                "Slurm does not answer, so earlier tasks may still be running. See squeue."
            )
        return {index: task for index, task in earlier.items() if not found[task].has_ended}

    def _array(
        self, work: Sequence[Work], earlier: list[str], progress: Progress, done: int
    ) -> list[str]:
        """Submit one array, and wait for it and for the `earlier` tasks.

        `done` counts the tasks that have ended already, for `progress`.
        """
        ids, tasks, refusal = list(earlier), [], ""
        try:
            try:
                tasks = _submit(self._executor, work) if work else []
            except RunError as error:
                refusal = f"{error}{self._advice(str(error))}"
            ids += [task.job_id for task in tasks]
            if tasks:
                self._submitted |= {
                    str(to): task.job_id for (_, to), task in zip(work, tasks, strict=True)
                }
                Folder(self._file.parent).add(_SUBMITTED, json.dumps(self._submitted))
                _say(f"Submitted Slurm job {slurm.jobs_of(ids)[-1]}, with {len(tasks):,} tasks.")
            ends = self._wait(ids, lambda ended: progress(done + ended))
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(_cancelled(ids))
            raise
        return [self._cause(task, ends[task.job_id]) for task in tasks] or [refusal] * len(work)

    def _wait(self, ids: list[str], progress: Callable[[int], None]) -> dict[str, slurm.Status]:
        """Return how each task ended. One that can never start is cancelled."""
        ends: dict[str, slurm.Status] = {}
        said = set(_USUAL_REASONS)
        began = answered = time.monotonic()
        while left := [task for task in ids if task not in ends]:
            time.sleep(min(0.5 + (time.monotonic() - began) / 30, _SLOWEST_POLL))
            if (found := slurm.statuses(left, self._keys.name)) is None:
                if time.monotonic() > answered + _LONGEST_SILENCE:
                    raise RunError(f"Slurm has stopped answering. {_cancelled(left)}")
                news = {"Slurm does not answer. Still trying."}
            else:
                answered = time.monotonic()
                if hopeless := [task for task in left if found[task].never_starts]:
                    slurm.cancel(hopeless)
                ends |= {task: s for task, s in found.items() if s.has_ended or s.never_starts}
                pending = (
                    s.reason for t, s in found.items() if s.state == "PENDING" and t not in ends
                )
                news = {
                    f"Some tasks wait to start. Slurm's reason: {r}."
                    for r in pending
                    if r not in said
                }
            for line in sorted(news - said):
                _say(line)
            said |= news
            progress(len(ends))
        return ends

    def _cause(self, task: Any, end: slurm.Status) -> str:
        said, name = _result(task), f"task {task.job_id}"
        if end.never_starts:
            offered = self._limits(end.partition)
            return (
                f"{name} could never start, and was cancelled. Slurm's reason: {end.reason}. "
                f"{offered}{self._advice(end.reason)}"
            )
        if end.state == "TIMEOUT" or said == OUT_OF_TIME:
            return (
                f"{name} reached its time limit. Finished seeds are kept, but a seed that takes "
                f"longer starts again each time.{self._advice('time limit')}"
            )
        if end.state == "OUT_OF_MEMORY":
            return f"{name} ran out of memory.{self._advice('Memory specification')}"
        if said and said != TERMINATED:
            return said
        return f"{name} ended as {end.state}{'' if said else _last_error(task)}."

    def _advice(self, reason: str) -> str:
        keys = slurm.keys_to_change(reason)
        named = " or ".join(
            f"hydra.launcher.{key} (now {show(self._keys.get(key))})" for key in keys
        )
        return f" Change {named}." if keys else ""


def _say(line: str) -> None:
    Bar.write(line, sys.stderr)
    sys.stderr.flush()


def _submit(executor: Any, work: Sequence[Work]) -> list[Any]:
    try:
        with _safe_path():
            return executor.map_array(play_packed, [packed(one) for one in work])
    except Exception as error:
        raise RunError(f"the scheduler refused the tasks: {gist(error).rstrip('.')}.") from None


def _result(task: Any) -> str | None:
    """Return what a task said as it ended. Asking submitit would wait for one that said nothing."""
    if not task.paths.result_pickle.exists():
        return None
    try:
        return task.result()
    except Exception as error:
        return f"task {task.job_id} crashed: {gist(error)}"


def _last_error(task: Any) -> str:
    """Return the last line of a task's log that reports an error."""
    lines = [line.strip() for line in (task.stderr() or "").splitlines() if "error" in line.lower()]
    return f": {lines[-1][:200].rstrip('.')}" if lines else ""


def gist(error: Exception) -> str:
    """Return the last exception that the message quotes, or else its start, on one line."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    quoted = [line for line in lines if line.partition(":")[0].endswith("Error")]
    return quoted[-1] if quoted else " ".join(lines)[:300] or type(error).__name__


def _cancelled(tasks: Sequence[str]) -> str:
    if not tasks:
        return "If tasks were just being submitted, they go on: see squeue, and use scancel."
    if slurm.cancel(slurm.jobs_of(tasks)):
        return "The submitted tasks were cancelled."
    return f"The submitted tasks go on. To cancel them: scancel {' '.join(slurm.jobs_of(tasks))}."


@contextmanager
def _safe_path() -> Iterator[None]:
    """Do what -P does for the helper process that submitit starts beside a local task."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        del os.environ["PYTHONSAFEPATH"]
        os.environ.update({} if before is None else {"PYTHONSAFEPATH": before})


def _executor(config: DictConfig, cluster: str) -> Any:
    """Set up submitit from the launcher's config. Keys of one cluster alone take its prefix."""
    import submitit
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

    with config_errors():
        keys: Any = OmegaConf.to_container(config.hydra.launcher, resolve=True)
    shared = {field.name for field in fields(BaseQueueConf)}
    folder, _ = keys.pop("submitit_folder"), keys.pop("_target_")
    keys = {key if key in shared else f"{cluster}_{key}": value for key, value in keys.items()}
    retries = {key: keys.pop(key) for key in list(keys) if key.endswith("max_num_timeout")}
    # -P keeps the working folder, which may be a received run, off a task's import path.
    python = {f"{cluster}_python": f"{shlex.quote(sys.executable)} -P"}
    try:
        executor = submitit.AutoExecutor(folder, cluster, **retries, **python)
        executor.update_parameters(**keys)
    except (RuntimeError, ValueError, NameError, AssertionError) as error:
        raise RunError(f"hydra/launcher: {gist(error)}") from None
    return executor
