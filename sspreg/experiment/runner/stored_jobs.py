"""The jobs that repeat stored runs: `sspreg run --from`.

A folder is data. Its `_target_` is never imported: the names of its env and algo are looked up
among the built-in configs and those of `--config-dir`, and its values are not interpolated. It
chooses no destination. The working folder, which may have come with it, is not searched for code.
"""

import copy
import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import OF_THE_REDUCTION, base_config, in_the_reduction
from sspreg.experiment.config.job import (
    NOT_STORED,
    OF_THE_SWEEP,
    Job,
    check_job,
    departures,
    with_whole_paths,
)
from sspreg.experiment.config.overrides import Override, apply, parse, show
from sspreg.experiment.config.sweep import Sweep, compose, name_of
from sspreg.experiment.runner.problems import build_problems
from sspreg.experiment.store import store
from sspreg.experiment.store.folders import find_runs
from sspreg.experiment.store.problem_file import PROBLEM, has_outside_source, unpacked
from sspreg.experiment.store.summary import hash_of_paths
from sspreg.problem.model import SSP
from sspreg.support.errors import InputError
from sspreg.support.migrations import what_is_gone


def repeat(
    folder: Path, arguments: Sequence[str], multirun: bool, folders: Sequence[Path]
) -> Sweep:
    """Return the sweep that `folder` holds, changed by the overrides in `arguments`."""
    on_launch = [word for word in arguments if word.lstrip("+~").startswith("hydra")]
    launch = compose(on_launch, folders=folders)
    catalogue = launch.catalogue
    typed = [parse(word, catalogue.options) for word in arguments if word not in on_launch]
    for values in typed:
        if values[0].key in ("experiment", *OF_THE_SWEEP):
            raise InputError(f"--from takes its jobs from {folder}, so leave {values[0].key} out.")
        if len(values) > 1 and not multirun:
            raise InputError(f"{values[0].key} has {len(values)} values: add -m to run a sweep.")
    swept = [values[0].key for values in typed if len(values) > 1]
    runs, jobs, problems = find_runs([folder]), {}, {}  # type: ignore[var-annotated]
    for run, point in itertools.product(runs, itertools.product(*typed)):
        job = _job(run, point, catalogue, problems)
        parts = run.name * (run != folder), name_of([o for o in point if o.key in swept])
        name = ",".join(filter(None, parts)) or "default"
        job = replace(job, name=name, swept=(*job.swept, *swept))
        jobs.setdefault((repr(job.config), job.problem), job)
    return replace(
        launch, jobs=list(jobs.values()), multirun=launch.multirun or multirun or runs != [folder]
    )


def _job(
    run: Path, point: Sequence[Override], catalogue: Catalogue, problems: dict[str, SSP]
) -> Job:
    summary, keys = store.read_summary(run), {override.key: override for override in point}
    stored, expected = summary.config, asdict(summary.fingerprints)
    same_env = not any(key.partition(".")[0] == "env" for key in keys)
    env, algo = stored["env"] if same_env else {}, {} if "algo" in keys else stored["algo"]
    if gone := what_is_gone({"env": env, "algo": algo}, summary.problem.t_star):
        raise InputError(f"{run} cannot be repeated, as {gone}.")
    allowed = {key: stored[key] for key in stored if key not in (*NOT_STORED, *OF_THE_SWEEP)}
    config = copy.deepcopy(base_config(catalogue, []) | allowed)
    problem = None
    if same_env and has_outside_source(stored["env"]) and (run / PROBLEM).exists():
        key = expected["problem"] + summary.problem_name
        problem = problems[key] = problems.get(key) or unpacked(run / PROBLEM, expected["problem"])
    else:
        config["env"] = _group("env", stored["env"], keys, catalogue, run)
        if ":" in str(config["env"].get("id")) and "env.id" not in keys:
            raise InputError(
                f"{run}: the stored env.id would import a module. To allow that, repeat env.id on "
                "the command line, and give the module's folder with -cd."
            )
    config["algo"] = _group("algo", stored["algo"], keys, catalogue, run)
    for key, mark in (summary.paths or {}).items():
        group, _, name = key.partition(".")
        if not (keys.keys() & {key, group} or (group == "env" and problem)):
            config[group][name] = value = with_whole_paths(key, stored[group][name])
            if hash_of_paths(key, value) != mark:
                raise InputError(
                    f"{run}: {key} named a file that is not {show(stored[group][name])} from "
                    f"here. Work in the folder in which the run was made, or set {key}."
                )
    named = base_config(catalogue, [f"algo={config['algo']['name']}"])["algo"]
    if not (keys["horizon"].value if "horizon" in keys else stored["horizon"]):
        config["algo"] = in_the_reduction(config["algo"], catalogue, working_folder=False)
        named = in_the_reduction(named, catalogue, working_folder=False)
    elif not stored["horizon"]:
        added = set(OF_THE_REDUCTION) - set(named)
        config["algo"] = {key: value for key, value in config["algo"].items() if key not in added}
    for override in point:
        if override.key not in ("env", "algo"):
            apply(copy.deepcopy(override), config)
    job = check_job(config, catalogue.code_folders(working_folder=False), problem)
    if "algo" in keys:
        expected = {key: expected[key] for key in ("problem", "behaviour")}
    if not same_env or ("episodes" in keys and "epsilon" in job.env):  # which may follow from it
        del expected["problem"], expected["behaviour"]
    played = [entry.seed for entry in summary.seeds if summary.counts(entry.seed)]
    return replace(
        job,
        swept=tuple(summary.swept),
        departs=departures(job.algo, named),
        given=frozenset(keys),
        configs=catalogue.own_configs(job.env["name"], job.algo["name"]),
        more_seeds=() if keys.keys() & {"seed", "seeds"} else tuple(played),
        repeats=(run, expected),
    )


def _group(
    group: str, stored: dict[str, Any], keys: dict[str, Override], catalogue: Catalogue, run: Path
) -> dict[str, Any]:
    """Return the stored `env` or `algo`, once a config on this side vouches for its target."""
    name = keys[group].text if group in keys else stored["name"]
    if group not in keys and name not in catalogue.options(group):
        raise InputError(f"{run}: {group}={name} is not built in. Add --config-dir with its files.")
    catalogue.check_option(group, name)
    present = copy.deepcopy(base_config(catalogue, [f"{group}={name}"])[group])
    if group in keys:
        return present
    if present.get("_target_") != stored.get("_target_"):
        raise InputError(
            f"{run}: {group}={name} was {stored.get('_target_')}, "
            f"and is {present.get('_target_')} here."
        )
    if f"{group}.constants" in keys:  # the stored values are those of another set
        stored = {k: v for k, v in stored.items() if not isinstance(present.get(k), dict)}
        return present | copy.deepcopy(stored)
    added = {k: v for k, v in present.items() if f"{group}.{k}" in keys}  # since the run was stored
    return added | copy.deepcopy(stored)


def stored_problem(run: Path) -> SSP | None:
    """Return the problem that a run has played, if it is kept with it or is a built-in one."""
    with suppress(InputError):
        summary = store.read_summary(run)
        env, digest = summary.config["env"], summary.fingerprints.problem
        if has_outside_source(env):
            return unpacked(run / PROBLEM, digest)
        config = base_config(catalogue := Catalogue(), [])
        job = check_job(config | {"env": _group("env", env, {}, catalogue, run)}, ())
        return next((built for built in build_problems([job]) if built.digest == digest), None)
    return None
