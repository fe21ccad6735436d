"""Building the problem of a job."""

import inspect
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import cast

from sspreg.envs.simulator import Simulator
from sspreg.experiment.config.job import Job, arguments
from sspreg.experiment.config.usercode import explain, is_built_in, locate, search_in
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError


def build_problems(jobs: Sequence[Job]) -> list[SSP]:
    """Return each job's problem, for a command that needs its true model."""
    problems = build_any(jobs)
    for problem in problems:
        if isinstance(problem, Simulator):
            raise InputError(
                f"env=simulator has no true model of {problem.name}, so only `sspreg run` takes it."
            )
    return cast(list[SSP], problems)


def build_any(jobs: Sequence[Job]) -> list[SSP | Simulator]:
    """Return each job's problem or simulator. Jobs with the same `env` share one."""
    built: dict[str, SSP | Simulator] = {}
    rescale = cache(lambda problem: replace(problem, rescaled=True))
    problems = ((job, job.problem or _build(job, built)) for job in jobs)
    return [
        rescale(problem) if job.settings.rescale_costs and isinstance(problem, SSP) else problem
        for job, problem in problems
    ]


def _build(job: Job, built: dict[str, SSP | Simulator]) -> SSP | Simulator:
    target, values = locate("env", job.env, job.folders), arguments(job.env)
    if "episodes" in inspect.signature(target).parameters:
        values.setdefault("episodes", job.settings.episodes)
    if ":" in str(values.get("id")):  # Gymnasium imports the module before the colon
        search_in(job.folders)
    key = repr((target, values))
    if key not in built:
        try:
            built[key] = target(**values)
        except Exception as error:
            if is_built_in(job.env["_target_"]):
                raise
            raise InputError(f"env={job.env['name']}: {explain(error, target)}") from None
        if not isinstance(built[key], SSP | Simulator):
            raise InputError(f"env._target_ must return an SSP, not {type(built[key]).__name__}.")
        if not is_built_in(job.env["_target_"]) and built[key].name in ("arrays", "table"):
            built[key] = replace(built[key], name=job.env["name"])  # which says more than that
    return built[key]
