"""From overrides to a list of jobs, each composed and checked."""

import copy
import inspect
import itertools
import math
import shlex
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from omegaconf import DictConfig, OmegaConf

from sspreg.config.catalogue import CONF, GROUPS, Catalogue
from sspreg.config.conventions import changed_settings, idle_settings, resolved
from sspreg.config.job import OF_THE_SWEEP, Job, check_job, departures
from sspreg.config.overrides import Override, apply, parse
from sspreg.errors import InputError
from sspreg.schema import check_value

MAX_JOBS = 10_000
_NOT_IN_NAMES = ("out", "jobs", "seeds", "if_leaps", "report.", "hydra", "experiment")
_FOR_HYDRA = ("hydra/launcher", "hydra.launcher.", "hydra.sweeper.params.")

Choices = dict[str, list[Override]]  # the values of each key


@dataclass(frozen=True)
class Sweep:
    jobs: list[Job]
    multirun: bool
    catalogue: Catalogue
    launcher: list[str] | None  # the overrides that configure it, unless it is the default
    notes: tuple[str, ...] = ()


def compose(
    arguments: Sequence[str],
    multirun: bool = False,
    folders: Sequence[Path] = (),
    catalogue: Catalogue | None = None,
) -> Sweep:
    catalogue = catalogue or Catalogue(folders)
    composer = _Composer(catalogue)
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
    default = base.hydra.launcher._target_.endswith(".BasicLauncher")
    hydra = composer.hydra_settings(base)
    multirun = (
        multirun
        or "MULTIRUN" in str(hydra.get("mode"))
        or bool(lines or problems or also or params)
        or not default
    )
    for key, values in typed.items():
        if len(values) > 1 and not multirun:
            raise InputError(f"{key} has {len(values)} values: add -m to run a sweep.")
    if "env" in typed:
        problems = []
    grids = [
        composer.parse([*params, *_split(problem), *_split(line)]) | typed
        for problem in problems or [""]
        for line in lines or [""]
    ]
    if also:
        added = composer.parse([f"algo={','.join(also)}"])["algo"]
        default_algo = composer.parse([f"algo={composer.plain(base)['algo']['name']}"])["algo"]
        for grid in [g for g in grids if len(g.get("algo", ())) > 1] or grids:
            grid["algo"] = [*grid.get("algo", default_algo), *added]
    if (count := sum(math.prod(map(len, grid.values())) for grid in grids)) > MAX_JOBS:
        raise InputError(f"The sweep has {count:,} jobs. The limit is {MAX_JOBS:,}.")
    points = [point for grid in grids for point in itertools.product(*grid.values())]
    folder_keys = ("sweep.dir", "run.dir") if multirun else ("run.dir", "sweep.dir")
    out = next((hydra[key] for key in folder_keys if key in hydra), None)
    jobs: dict[str, Job] = {}
    for point, naming in zip(points, _naming(points), strict=True):
        name = ",".join(f"{override.key}={override.text}" for override in naming)
        job = check_job(composer.config(point, out), catalogue.folders)
        named = composer.named_algo(job.algo["name"])
        kind = catalogue.classes.get(job.algo["name"])
        job = replace(job, departs=departures(job.algo, named), kind=kind)
        swept = tuple(override.key for override in naming)
        jobs.setdefault(repr(job.config), replace(job, name=name or "default", swept=swept))
    if len({job.settings.out for job in jobs.values()}) > 1:
        raise InputError(
            "out differs between the jobs. A sweep has one folder, with one for each job in it."
        )
    launcher = None if default else composer.for_hydra(first)
    return Sweep(list(jobs.values()), multirun, catalogue, launcher, tuple(idle_settings(hydra)))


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


class _Composer:
    """Hydra composes each choice of groups once. Setting a value is then a cheap copy and edit."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._now = time.localtime()
        self._plain: dict[int, dict[str, Any]] = {}

    def parse(self, arguments: Iterable[str]) -> Choices:
        choices = {}
        for argument in arguments:
            values = parse(argument, self.catalogue.options)
            key = values[0].key
            if key.startswith(("hydra.", "hydra/")) and not key.startswith(_FOR_HYDRA):
                raise InputError(
                    f"{key} has no effect here. Use out= for the folder and -m for a sweep; of "
                    "Hydra's own settings, those of hydra/launcher apply."
                )
            if key in (*GROUPS, "hydra/launcher"):
                for override in values:
                    self.catalogue.check_option(key, override.text)
            choices[key] = values
        return choices

    def for_hydra(self, point: Iterable[Override]) -> list[str]:
        return [
            f"{o.key}={o.text}" if o.key in GROUPS else str(o)
            for o in point
            if (o.key in GROUPS or o.key.startswith(_FOR_HYDRA))
            and not (o.key == "algo" and o.text in self.catalogue.classes)
        ]

    def groups(self, point: Iterable[Override]) -> DictConfig:
        return self.catalogue.compose(self.for_hydra(point))

    def plain(self, composed: DictConfig) -> dict[str, Any]:
        if id(composed) not in self._plain:
            config = cast(dict[str, Any], OmegaConf.to_container(composed))
            choices = config.pop("hydra")["runtime"]["choices"]
            for group in ("env", "algo"):
                own = check_value(config.get(group, {}), dict[str, Any], group)
                config[group] = {"name": choices[group], **own}
            self._plain[id(composed)] = config
        return self._plain[id(composed)]

    def hydra_settings(self, composed: DictConfig) -> dict[str, Any]:
        """Return those of Hydra's own settings that an experiment's file has changed."""
        if not composed.hydra.runtime.choices.get("experiment"):
            return {}
        ours, usual = (OmegaConf.to_container(c.hydra) for c in (composed, self.groups([])))
        return changed_settings(cast(Any, ours), cast(Any, usual))

    def named_algo(self, name: str) -> dict[str, Any]:
        """Return a learner's config as its own file, or its class, has it."""
        if (kind := self.catalogue.classes.get(name)) is None:
            usual = self.plain(self.groups([]))["algo"]
            return (
                usual
                if usual["name"] == name
                else self.plain(self.catalogue.compose([f"algo={name}"]))["algo"]
            )
        keys = list(inspect.signature(kind).parameters.values())[2:]
        simple = (str, int, float, type(None))
        defaults = {key.name: key.default for key in keys if isinstance(key.default, simple)}
        required = {
            k.name: "???" for k in keys if k.default is k.empty and "VAR" not in k.kind.name
        }
        told = dict.fromkeys(("b_star", "t_star", "episodes"), "exact") | {"known_costs": False}
        target = f"{kind.__module__}.{kind.__qualname__}"
        return {"name": name, "_target_": target, **told, **defaults, **required}

    def config(self, point: Sequence[Override], out: str | None) -> dict[str, Any]:
        # A built-in problem and learner set only their own keys, so each is composed just once.
        chosen = {
            o.key: self.catalogue.files[o.key].get(o.text)
            for o in point
            if o.key in ("env", "algo")
        }
        apart = len(chosen) == 2 and all(path and CONF in path.parents for path in chosen.values())
        composed = self.groups([o for o in point if not (apart and o.key == "algo")])
        config = copy.deepcopy(self.plain(composed))
        if apart:
            with_algo = self.groups([o for o in point if o.key != "env"])
            config["algo"] = copy.deepcopy(self.plain(with_algo)["algo"])
        config["out"] = config.get("out") or out
        for given in (
            o.text for o in point if o.key == "algo" and o.text in self.catalogue.classes
        ):
            config["algo"] = self.named_algo(given)
        for override in point:
            if override.key not in GROUPS and not override.key.startswith(_FOR_HYDRA):
                apply(copy.deepcopy(override), config)
        if "${" in repr(config):
            choices = {**composed.hydra.runtime.choices, "algo": config["algo"]["name"]}
            config = resolved(config, choices, self._now)
        for group in ("env", "algo"):
            for key in (key for key, value in config[group].items() if value == "???"):
                raise InputError(f"{group}.{key} is required: add {group}.{key}=...")
        return config


def base_config(catalogue: Catalogue, groups: Sequence[str]) -> dict[str, Any]:
    """Return the unchecked config for choices such as `env=grid`."""
    return _Composer(catalogue).plain(catalogue.compose(groups))
