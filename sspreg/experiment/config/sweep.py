"""From overrides to a list of jobs, each composed and checked."""

import itertools
import math
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import Choices, Composer
from sspreg.experiment.config.conventions import idle_settings
from sspreg.experiment.config.figures import FigureSpec, check_figures
from sspreg.experiment.config.job import (
    OF_THE_SWEEP,
    Job,
    check_job,
    departures,
    with_portable_paths,
)
from sspreg.experiment.config.overrides import Override, flatten
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.support.errors import InputError, in_words
from sspreg.support.schema import IdleKeys, check_value

MAX_JOBS = 10_000
_NOT_IN_NAMES = ("out", "jobs", "seeds", "if_leaps", "audit", "report.", "hydra", "experiment")
_IDLE_IN_ENVS = (
    IdleKeys(
        ["env.epsilon_scale"], lambda c: c.get("env.epsilon") is not None, "env.epsilon is set"
    ),
    IdleKeys(
        ["env.spread"], lambda c: c.get("env.b_star", 0) <= 1 / 2, "every step ends the episode"
    ),
    IdleKeys(
        ["env.encoding"],
        lambda c: str(c.get("env.path")).lower().endswith(".xlsx"),
        "a workbook says how it is encoded",
    ),
)


@dataclass(frozen=True)
class Sweep:
    jobs: list[Job]
    multirun: bool
    catalogue: Catalogue
    launcher: list[str] | None  # the overrides that configure it, unless it is the default
    notes: tuple[str, ...] = ()  # on its Hydra settings, and on keys that some learners lack
    figures: dict[str, FigureSpec] = field(default_factory=dict)

    def warnings(self) -> list[str]:
        """Return, each once, what there is to say of its keys before anything is played."""
        of_jobs = [note for job in self.jobs for note in _idle_keys(job)]
        return list(dict.fromkeys([*self.notes, *of_jobs]))


def _idle_keys(job: Job) -> Iterator[str]:
    """Warn of the keys that a user has set to no effect. A built-in learner declares its own."""
    config = flatten(job.config)
    rules = list(_IDLE_IN_ENVS) if is_built_in(str(job.env.get("_target_"))) else []
    if is_built_in(job.algo["_target_"]):
        rules += locate("algo", job.algo, ()).idle_keys
    for rule in rules:
        for key in rule.keys:
            if key in job.given and rule.applies(config):
                yield f"{key} has no effect, as {rule.reason}."


def compose(
    arguments: Sequence[str],
    multirun: bool = False,
    folders: Sequence[Path] = (),
    catalogue: Catalogue | None = None,
) -> Sweep:
    catalogue = catalogue or Catalogue(folders)
    composer = Composer(catalogue)
    typed = composer.parse(arguments)
    for key, values in typed.items():
        if len(values) > 1 and (
            key in ("experiment", "jobs") or key.startswith(("hydra", "report"))
        ):
            raise InputError(f"{key} cannot be swept.")
    first = [values[0] for values in typed.values()]
    base = composer.groups(first)
    params = [f"{key}={value}" for key, value in (base.hydra.sweeper.params or {}).items()]
    lines, problems, also = (_listed(key, typed, composer.plain(base)) for key in OF_THE_SWEEP)
    given = typed.pop("figures")[0].value if "figures" in typed else None
    figures = check_figures(composer.plain(base).get("figures") if given is None else given)
    default = base.hydra.launcher._target_.endswith(".BasicLauncher")
    hydra = composer.hydra_settings(base)
    multirun = (
        multirun
        or "MULTIRUN" in str(hydra.get("mode"))
        or bool(lines or problems or also or params or figures)
        or not default
    )
    for key, values in typed.items():
        if len(values) > 1 and not multirun:
            raise InputError(f"{key} has {len(values)} values: add -m to run a sweep.")
    grids = _grids(composer, typed, params, lines, [] if "env" in typed else problems)
    if also:
        _add_learners(composer, grids, also, composer.plain(base)["algo"]["name"], typed)
    if (count := sum(math.prod(map(len, grid.values())) for grid in grids)) > MAX_JOBS:
        raise InputError(f"The sweep has {count:,} jobs. The limit is {MAX_JOBS:,}.")
    points, notes = [], idle_settings(hydra)
    for grid in grids:
        lacking = _keys_of_others(composer, grid)
        notes = [*notes, *_lacking_notes(lacking)]
        for point in itertools.product(*grid.values()):
            idle = next((lacking.get(o.text, []) for o in point if o.key == "algo"), [])
            points.append(tuple(override for override in point if override.key not in idle))
    folder_keys = ("sweep.dir", "run.dir") if multirun else ("run.dir", "sweep.dir")
    out = next((hydra[key] for key in folder_keys if key in hydra), None)
    experiment = base.hydra.runtime.choices.get("experiment")
    jobs: dict[str, Job] = {}
    for point, naming in zip(points, _naming(points), strict=True):
        name = name_of(naming)
        job = _job(composer, point, out)
        swept = tuple(override.key for override in naming)
        job = replace(job, name=name or "default", swept=swept, experiment=experiment)
        jobs.setdefault(repr(job.config), job)
    if len({job.settings.out for job in jobs.values()}) > 1:
        raise InputError(
            "out differs between the jobs. A sweep has one folder, with one for each job in it."
        )
    launcher = None if default else composer.for_hydra(first)
    return Sweep(list(jobs.values()), multirun, catalogue, launcher, tuple(notes), figures)


def name_of(overrides: Sequence[Override]) -> str:
    """Return the name of the job that these set apart, which is that of its folder too."""
    return ",".join(f"{o.key}={with_portable_paths(o.key, o.text)}" for o in overrides)


def _job(composer: Composer, point: Sequence[Override], out: str | None) -> Job:
    folders = composer.catalogue.code_folders(working_folder=True)
    job = check_job(composer.config(point, out), folders)
    name = job.algo["name"]
    return replace(
        job,
        kind=composer.catalogue.classes.get(name),
        code=composer.catalogue.fingerprints.get(name),
        departs=departures(job.algo, composer.named_algo(name)),
        given=composer.given(point),
        configs=composer.catalogue.own_configs(job.env["name"], name),
    )


def _grids(
    composer: Composer, typed: Choices, params: list[str], lines: list[str], problems: list[str]
) -> list[Choices]:
    """Return the values of each key, for each line on each problem."""
    return [
        composer.parse([*params, *_split(line), *_split(problem)]) | typed
        for problem in problems or [""]
        for line in lines or [""]
    ]


def _keys_of_others(composer: Composer, grid: Choices) -> dict[str, list[str]]:
    """Return, for each learner of a grid, the keys given that it lacks and another of them has."""
    keys = [
        key for key, (first, *_) in grid.items() if key.startswith("algo.") and not first.prefix
    ]
    if not keys or len(grid.get("algo", ())) < 2:
        return {}
    configs = {option.text: composer.named_algo(option.text) for option in grid["algo"]}
    owners = {key: {n for n, own in configs.items() if key.split(".")[1] in own} for key in keys}
    return {name: [k for k in keys if owners[k] and name not in owners[k]] for name in configs}


def _lacking_notes(lacking: dict[str, list[str]]) -> Iterator[str]:
    for key in dict.fromkeys(key for keys in lacking.values() for key in keys):
        owners = [name for name, keys in lacking.items() if key not in keys]
        yield f"{key} applies to {in_words(owners)} alone, as the other learners have no such key."


def _add_learners(
    composer: Composer, grids: list[Choices], names: list[str], main: str, typed: Choices
) -> None:
    """Add learners to the lines that compare several, and to those of the `main` learner as it is.

    If there are no such lines, they join all.
    """
    usual, *added = composer.parse([f"algo={','.join([main, *names])}"])["algo"]

    def is_joined(grid: Choices) -> bool:
        learners = [option.text for option in grid.get("algo", [usual])]
        is_variant = any(key.startswith("algo.") and key not in typed for key in grid)
        return len(learners) > 1 or (learners == [main] and not is_variant)

    for grid in list(filter(is_joined, grids)) or grids:
        grid["algo"] = [*grid.get("algo", [usual]), *added]


def _listed(key: str, typed: Choices, config: dict[str, Any]) -> list[str]:
    """Return the items of a key that shapes the sweep, and take it out of `typed`."""
    given = [override.value for override in typed.pop(key)] if key in typed else [config.get(key)]
    return [item for value in given for item in check_value(value or [], list[str], key)]


def _split(line: str) -> list[str]:
    try:
        return shlex.split(line)
    except ValueError as error:
        raise InputError(f"sweep: cannot read the line {line!r}: {error}.") from None


def _naming(points: list[tuple[Override, ...]]) -> list[list[Override]]:
    """Return the overrides that name each job: those that not all jobs have, if there are any."""
    named = [[o for o in point if not o.key.startswith(_NOT_IN_NAMES)] for point in points]
    shared = set.intersection(*({str(override) for override in point} for point in named))
    return [[o for o in point if str(o) not in shared] or point for point in named]
