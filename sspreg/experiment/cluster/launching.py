"""Handing the jobs of a sweep to submitit, for Slurm, or to another Hydra launcher."""

import hashlib
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import RunMode
from omegaconf import DictConfig

from sspreg.experiment.cluster import task
from sspreg.experiment.cluster.submitting import OnSlurm, gist, on_this_machine
from sspreg.experiment.cluster.task import Work
from sspreg.experiment.config.catalogue import config_errors
from sspreg.experiment.config.hydra_private import hydra_globals, launcher_context
from sspreg.experiment.config.sweep import Sweep
from sspreg.experiment.runner import runner
from sspreg.support.errors import RunError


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
    target = config.hydra.launcher._target_
    if "hydra_submitit_launcher" not in target:
        with hydra_globals():
            causes = list(_launch(sweep, config, work))
    elif target.endswith(".LocalLauncher"):
        causes = list(on_this_machine(config, work))
    else:
        causes = OnSlurm(config, logs).play(work, lambda index: claims[index].folder.is_whole())
    failures = []
    for claim, cause in zip(claims, causes, strict=True):
        if not claim.folder.is_whole():
            failures.append(f"{claim.folder.path}: {cause}")
            with suppress(RunError):
                claim.folder.fold(failed=True)
    if failures:
        again = f"To go on, run the same command with {shlex.quote(f'out={out}')}"
        failures[-1] += f"\nThe launcher's logs are in {logs}\n{again}"
    return failures


def _log_folder(out: Path) -> Path:
    """Return a folder beside `out`, as the launcher's files are full of absolute paths.

    It lies above any folder with a % in its name, which submitit and Slurm would expand.
    """
    out = out.resolve()
    above = next(folder for folder in out.parents if "%" not in str(folder))
    return above / f".launcher-{hashlib.sha256(bytes(out)).hexdigest()[:8]}"


def _launch(sweep: Sweep, config: DictConfig, work: list[Work]) -> Iterator[str]:
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=launcher_context(sweep.catalogue.loader),
        task_function=partial(_play_by_number, work),
        config=config,
    )
    try:
        returns = launcher.launch([config.hydra.overrides.task] * len(work), 0)
    except Exception as error:
        yield from [gist(error)] * len(work)
        return
    for returned in returns:
        try:
            yield returned.return_value
        except Exception as error:
            yield gist(error)


def _play_by_number(work: list[Work], _: DictConfig) -> str:
    return task.play(work[HydraConfig.get().job.num])
