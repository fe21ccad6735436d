"""From the overrides of one job to its config, not yet checked."""

import copy
import inspect
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from omegaconf import DictConfig, OmegaConf

from sspreg.algos.parts.settings import TOLD_NUMBERS
from sspreg.experiment.config.catalogue import (
    GROUPS,
    Catalogue,
    built_in,
    built_in_config,
    built_in_names,
)
from sspreg.experiment.config.conventions import changed_settings, resolved
from sspreg.experiment.config.overrides import Override, apply, merged, parse
from sspreg.experiment.config.usercode import is_built_in, locate
from sspreg.support.errors import InputError
from sspreg.support.schema import check_value

OF_THE_REDUCTION = (*TOLD_NUMBERS, "horizon_factor", "terminal_factor")
_FOR_HYDRA = ("hydra/launcher", "hydra.launcher.", "hydra.sweeper.params.")

Choices = dict[str, list[Override]]  # the values of each key


class Composer:
    """Hydra composes each choice of groups once. Setting a value is then a cheap copy and edit."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._now = time.localtime()
        self._plain: dict[int, dict[str, Any]] = {}
        self._read: dict[tuple[str, str, str | None], dict[str, Any]] = {}

    def parse(self, arguments: Iterable[str]) -> Choices:
        choices: Choices = {}
        for argument in arguments:
            values = parse(argument, self.catalogue.options)
            key = values[0].key
            if key.startswith(("hydra.", "hydra/")) and not key.startswith(_FOR_HYDRA):
                raise InputError(
                    f"{key} has no effect here. Use out= for the folder and -m for a sweep; of "
                    "Hydra's own settings, those of hydra/launcher apply."
                )
            if key in (*GROUPS, "hydra/launcher"):
                if values[0].prefix == "~":
                    raise InputError(
                        f"{argument}: {key} cannot be deleted. Choose one with {key}=NAME."
                    )
                for override in values:
                    self.catalogue.check_option(key, override.text)
            if len(values) == len(earlier := choices.get(key, [])) == 1:
                values = [replace(values[0], value=merged(earlier[0].value, values[0].value))]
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
        """Compose these choices, apart from those that `_apart` reads on their own."""
        point = list(point)
        apart = self._apart(point)
        return self.catalogue.compose(self.for_hydra(o for o in point if o.key not in apart))

    def _apart(self, point: Sequence[Override]) -> dict[str, str]:
        """Return the chosen problem and learner if they are built in, as those set no other key."""
        chosen = {o.key: o.text for o in point if o.key in ("env", "algo")}
        if any(self.catalogue.is_users(*choice) for choice in chosen.items()):
            return {}
        return {key: name for key, name in chosen.items() if name in self.catalogue.files[key]}

    def _built_in(self, group: str, name: str, experiment: str | None) -> dict[str, Any]:
        """Return a built-in problem or learner, with the keys that an experiment sets for it."""
        key = group, name, experiment
        if key not in self._read:
            if experiment and self.catalogue.is_users("experiment", experiment):
                composed = self.catalogue.compose([f"experiment={experiment}", f"{group}={name}"])
                self._read[key] = self.plain(composed)[group]
            else:
                changes = built_in("experiment", experiment).get(group, {}) if experiment else {}
                own = OmegaConf.to_container(OmegaConf.merge(built_in(group, name), changes))
                self._read[key] = {"name": name, **cast(dict[str, Any], own)}
        return self._read[key]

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
        return in_the_reduction(self._as_written(name), self.catalogue)

    def _as_written(self, name: str) -> dict[str, Any]:
        """Return a learner's config as its own file, or its class, has it."""
        if (kind := self.catalogue.classes.get(name)) is None:
            if not self.catalogue.is_users("algo", name):
                return self._built_in("algo", name, None)
            return self.plain(self.catalogue.compose([f"algo={name}"]))["algo"]
        keys = list(inspect.signature(kind).parameters.values())[2:]
        simple = (str, int, float, type(None))
        defaults = {key.name: key.default for key in keys if isinstance(key.default, simple)}
        required = {
            k.name: "???" for k in keys if k.default is k.empty and "VAR" not in k.kind.name
        }
        told = dict.fromkeys(TOLD_NUMBERS, "exact") | {"known_costs": False}
        target = f"{kind.__module__}.{kind.__qualname__}"
        return {"name": name, "_target_": target, **told, **defaults, **required}

    def given(self, point: Sequence[Override]) -> frozenset[str]:
        """Return the keys that were typed, or set in a file of the user's."""
        typed = frozenset(o.key for o in point)
        if not any(self.catalogue.is_users(o.key, o.text) for o in point):
            return typed
        return typed | self.catalogue.keys_in_own_files(self.for_hydra(point))

    def chosen(self, point: Sequence[Override]) -> dict[str, Any]:
        """Return the config for the choices of groups in `point`, with no other key applied."""
        composed = self.groups(point)
        experiment = composed.hydra.runtime.choices.get("experiment")
        apart = {g: self._built_in(g, name, experiment) for g, name in self._apart(point).items()}
        config = self.plain(composed) | apart
        return copy.deepcopy({key: config[key] for key in config if key != "figures"})

    def config(self, point: Sequence[Override], out: str | None) -> dict[str, Any]:
        composed, config = self.groups(point), self.chosen(point)
        config["out"] = config.get("out") or out
        config |= {"sweep": [], "problems": []}  # which tell of other jobs too
        for override in point:
            if override.key == "algo" and override.text in self.catalogue.classes:
                config["algo"] = self._as_written(override.text)
        horizons = [config.get("horizon"), *(o.value for o in point if o.key == "horizon")]
        if not horizons[-1] and "algo._target_" not in (o.key for o in point):
            config["algo"] = in_the_reduction(config["algo"], self.catalogue)
        for override in point:
            if override.key not in GROUPS and not override.key.startswith(_FOR_HYDRA):
                apply(copy.deepcopy(override), config)
        if "${" in repr(config):
            choices = {
                **composed.hydra.runtime.choices,
                **{g: config[g]["name"] for g in ("env", "algo")},
            }
            config = resolved(config, choices, self._now)
        for group in ("env", "algo"):
            for key, value in config[group].items():
                if value == "???":
                    raise InputError(f"{group}.{key} is required: add {group}.{key}=...")
        return config


def in_the_reduction(
    algo: dict[str, Any], catalogue: Catalogue, working_folder: bool = True
) -> dict[str, Any]:
    """Give a finite-horizon learner the keys that the built-in ones have for the reduction."""
    is_ours = algo["name"] in built_in_names("algo") and is_built_in(str(algo.get("_target_")))
    if is_ours or algo.get("setting") == "finite_horizon":
        return algo
    from sspreg.learning.learners import FiniteHorizonLearner

    folders = catalogue.code_folders(working_folder)
    kind = catalogue.classes.get(algo["name"]) or locate("algo", algo, folders)
    if not (inspect.isclass(kind) and issubclass(kind, FiniteHorizonLearner)):
        return algo
    usual: Any = built_in_config("algo", "ulcvi_reduction")
    usual["horizon_factor"]["proven"] = usual["horizon_factor"]["paper"]
    return algo | {key: usual[key] for key in OF_THE_REDUCTION if key not in algo}


def base_config(catalogue: Catalogue, groups: Sequence[str]) -> dict[str, Any]:
    """Return the unchecked config for choices such as `env=grid`."""
    composer = Composer(catalogue)
    return composer.chosen([values[0] for values in composer.parse(groups).values()])
