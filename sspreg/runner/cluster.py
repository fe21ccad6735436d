"""Handing the jobs of a sweep to a Hydra launcher, such as submitit's for Slurm."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from hydra._internal.callbacks import Callbacks
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from sspreg.config.catalogue import config_errors
from sspreg.config.job import Job
from sspreg.config.sweep import Sweep
from sspreg.errors import InputError, RunError
from sspreg.runner import runner
from sspreg.runner.pool import cores
from sspreg.runner.problems import build_problems
from sspreg.runner.setup import prepare
from sspreg.store import store


def launch(sweep: Sweep, claims: Sequence[runner.Claim], out: Path) -> list[str]:
    """Run each job that lacks seeds as one task, and return a message for each that failed."""
    claims = [claim for claim in claims if claim.missing]
    if not claims:
        return []
    loader = sweep.catalogue.loader
    logs = str(out.absolute() / ".launcher").replace("\\", "/").replace("'", r"\'")
    overrides = [*(sweep.launcher or ()), f"hydra.sweep.dir='{logs}'"]
    with config_errors():
        config = loader.load_configuration("config", overrides, RunMode.MULTIRUN)
    # submitit_local starts every task at once, on this machine.
    local = config.hydra.launcher._target_.endswith(".LocalLauncher")
    batch = (claims[0].setup.job.settings.jobs or cores()) if local else len(claims)
    work = [(_for_launch(claim.setup.job, local), claim.folder.absolute()) for claim in claims]
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(config_loader=loader, callbacks=Callbacks()),
        task_function=partial(_task, work),
        config=config,
    )
    causes = {}
    for first in range(0, len(work), batch):
        indices = range(first, min(first + batch, len(work)))
        try:
            returns = launcher.launch([config.hydra.overrides.task] * len(indices), first)
            for index, returned in zip(indices, returns, strict=True):
                causes[index] = "\n".join(returned.return_value)
        except Exception as error:  # a task was killed, or the scheduler refused them
            cause = next(iter(str(error).strip().splitlines()), type(error).__name__)
            causes |= {
                i: f"{work[i][1]}: {cause}\n  See {logs}" for i in indices if i not in causes
            }
    failures = []
    for index, claim in enumerate(claims):
        if not set(claim.missing) <= set(store.read(claim.folder)[1]):
            failures.append(causes[index])
            with suppress(RunError):
                store.settle(claim.folder, failed=True)
    return failures


def _for_launch(job: Job, local: bool) -> Job:
    return replace(job, settings=replace(job.settings, jobs=1)) if local else job


def _task(work: list[tuple[Job, Path]], _: DictConfig) -> list[str]:
    job, folder = work[HydraConfig.get().job.num]
    try:
        setups = prepare([job], build_problems([job]))
        return runner.play(runner.claim_folders(setups, folder, multirun=False))
    except (InputError, RunError) as error:
        return [str(error)]
