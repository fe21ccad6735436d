"""Handing the jobs of a sweep to submitit, for Slurm, or to another Hydra launcher."""

import hashlib
import os
import pickle
import shlex
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from sspreg.config.catalogue import config_errors
from sspreg.config.hydra_private import launcher_context
from sspreg.config.job import Job
from sspreg.config.sweep import Sweep
from sspreg.errors import InputError, RunError
from sspreg.pool import cores
from sspreg.runner import runner
from sspreg.runner.problems import build_problems
from sspreg.runner.progress import Progress
from sspreg.runner.setup import prepare

MAX_ARRAY = 1000  # tasks: Slurm refuses a larger array by default

Work = tuple[Job, Path]


def launch(sweep: Sweep, claims: Sequence[runner.Claim], out: Path) -> list[str]:
    """Run each job that lacks seeds as one task, and return a message for each that failed."""
    claims = [claim for claim in claims if claim.folder.missing]
    if not claims:
        return []
    logs = _log_folder(out)
    quoted = str(logs).replace("\\", "/").replace("'", r"\'").replace("${", r"\${")
    overrides = [*(sweep.launcher or ()), f"hydra.sweep.dir='{quoted}'"]
    with config_errors():
        config = sweep.catalogue.loader.load_configuration("config", overrides, RunMode.MULTIRUN)
    work = [(claim.setup.job, claim.folder.path.absolute()) for claim in claims]
    by_submitit = "hydra_submitit_launcher" in config.hydra.launcher._target_
    causes = _submit(config, work) if by_submitit else _launch(sweep, config, work)
    failures = []
    for claim, cause in zip(claims, list(causes), strict=True):
        if not claim.folder.is_whole():
            failures.append(f"{claim.folder.path}: {cause}\n  The launcher's logs are in {logs}")
            with suppress(RunError):
                claim.folder.settle(failed=True)
    return failures


def _log_folder(out: Path) -> Path:
    """Return `.launcher` in `out`, unless that has a %, which submitit and Slurm would expand."""
    out = out.resolve()
    if "%" not in str(out):
        return out / ".launcher"
    above = next(folder for folder in out.parents if "%" not in str(folder))
    return above / f".launcher-{hashlib.sha256(bytes(out)).hexdigest()[:8]}"


def _submit(config: DictConfig, work: list[Work]) -> Iterator[str]:
    """Yield what went wrong in each task. Hydra's own launcher would stop at the first failure."""
    local = config.hydra.launcher._target_.endswith(".LocalLauncher")
    executor = _executor(config, "local" if local else "slurm")
    # submitit_local starts every task of an array at once, on this machine.
    batch = (work[0][0].settings.jobs or cores()) if local else MAX_ARRAY
    if local:
        work = [(replace(job, settings=replace(job.settings, jobs=1)), to) for job, to in work]
    with closing(Progress(len(work), unit="tasks")) as progress:
        for first in range(0, len(work), batch):
            part, tasks = work[first : first + batch], []
            try:
                with _safe_path():
                    tasks = executor.map_array(_play_packed, [_packed(one) for one in part])
                while (done := sum(task.done() for task in tasks)) < len(tasks):
                    progress(first + done)
                    time.sleep(0.05 if local else 1)
            except KeyboardInterrupt as interrupt:
                interrupt.add_note(_cancel(tasks))
                raise
            except Exception as error:
                cancelled = f" {_cancel(tasks)}" if tasks else ""
                yield from [f"the scheduler failed: {_gist(error)}{cancelled}"] * len(part)
            else:
                yield from map(_cause, tasks)


@contextmanager
def _safe_path() -> Iterator[None]:
    """Do what -P does for the helper process that submitit starts beside a local task."""
    before = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        os.environ["PYTHONSAFEPATH"] = before  # to Python, an empty value is none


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
        raise RunError(f"hydra/launcher: {_gist(error)}") from None
    return executor


def _cause(task: Any) -> str:
    try:
        return task.result()
    except Exception as error:  # it was killed, ran out of time, or crashed
        return f"task {task.job_id} ended as {task.state}: {_gist(error)}"


def _gist(error: Exception) -> str:
    """Return the last exception that the message quotes, or else its first line."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    quoted = [line for line in lines if line.partition(":")[0].endswith("Error")]
    return (quoted[-1:] or lines or [type(error).__name__])[0]


def _cancel(tasks: Sequence[Any]) -> str:
    if not tasks:
        return "If tasks were just being submitted, they go on: see squeue, and use scancel."
    try:
        for task in tasks:
            if not task.done():
                task.cancel()
    except Exception:
        arrays = dict.fromkeys(str(task.job_id).partition("_")[0] for task in tasks)
        return f"The submitted tasks go on. To cancel them: scancel {' '.join(arrays)}."
    return "The submitted tasks were cancelled."


def _launch(sweep: Sweep, config: DictConfig, work: list[Work]) -> Iterator[str]:
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=launcher_context(sweep.catalogue.loader),
        task_function=partial(_play_by_number, work),
        config=config,
    )
    try:
        returns = launcher.launch([config.hydra.overrides.task] * len(work), 0)
    except Exception as error:
        yield from [_gist(error)] * len(work)
        return
    for returned in returns:
        try:
            yield returned.return_value
        except Exception as error:
            yield _gist(error)


def _play_by_number(work: list[Work], _: DictConfig) -> str:
    return _play(work[HydraConfig.get().job.num])


def _packed(work: Work) -> tuple[list[str], bytes]:
    """Return the work with this process's import path, which a task needs to unpack it."""
    return [str(Path(entry).absolute()) for entry in sys.path], cloudpickle.dumps(work)


def _play_packed(packed: tuple[list[str], bytes]) -> str:
    path, work = packed
    sys.path.extend(entry for entry in path if entry not in sys.path)
    return _play(pickle.loads(work))


def _play(work: Work) -> str:
    job, folder = work
    try:
        setups = prepare([job], build_problems([job]))
        return "\n".join(runner.play(runner.claim_folders(setups, folder, multirun=False)))
    except (InputError, RunError) as error:
        return str(error)
