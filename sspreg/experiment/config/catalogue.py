"""The YAML files of `conf/` and of the user's config folders, composed by Hydra."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, cast

import yaml
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from sspreg.experiment.config.hydra_private import config_loader, hydra_globals
from sspreg.experiment.config.usercode import fingerprint
from sspreg.experiment.config.yaml_files import keys_set, read_yaml_text
from sspreg.support.errors import InputError, listing, suggestion
from sspreg.support.migrations import advice
from sspreg.support.system.paths import expanded

_PACKAGE = Path(__file__).resolve().parents[2]
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
GROUPS = ("env", "algo", "experiment")


class Catalogue:
    def __init__(self, folders: Sequence[Path] = (), classes: Sequence[type] = ()) -> None:
        self.classes = {kind.__name__: kind for kind in classes}  # learners given from Python
        if len(self.classes) < len(set(classes)):
            raise InputError("Two of the learners' classes have one name. Rename one.")
        self.fingerprints = {n: fingerprint(k, in_memory=True) for n, k in self.classes.items()}
        self.folders = tuple(expanded(folder).resolve() for folder in folders)
        for folder in self.folders:
            if not folder.is_dir():
                raise InputError(f"--config-dir: {folder} is not a folder.")
        self.loader = config_loader(CONF, self.folders)
        self.files = {group: self._find(group) for group in GROUPS}
        if taken := self.classes.keys() & self.files["algo"].keys():
            raise InputError(f"algo={min(taken)} exists already. Rename the class.")
        self._composed: dict[tuple[str, ...], DictConfig] = {}
        self._own: dict[tuple[str, ...], dict[Path, frozenset[str]]] = {}

    def code_folders(self, working_folder: bool) -> tuple[Path, ...]:
        """Return where users' code is looked for."""
        inner = [folder / group for folder in self.folders for group in ("env", "algo")]
        own = (*self.folders, *inner)
        return (*own, Path.cwd()) if working_folder else own

    def _find(self, group: str) -> dict[str, Path]:
        files: dict[str, Path] = {}
        for folder in dict.fromkeys((CONF, *self.folders)):
            for path in sorted((folder / group).glob("*.yaml")):
                if files.setdefault(path.stem, path) != path:
                    raise InputError(
                        f"{path}: {group}={path.stem} exists already. Rename the file."
                    )
        return files

    def options(self, group: str) -> list[str]:
        return list(self.files[group]) if group in GROUPS else self.loader.get_group_options(group)

    def is_users(self, group: str, name: str) -> bool:
        """Whether an option of a group is a file in one of the user's folders."""
        path = self.files.get(group, {}).get(name)
        return path is not None and CONF not in path.parents

    def summary(self, group: str, name: str) -> str:
        """Return the comment on the first line of an option's file."""
        try:
            lines = read_yaml_text(self.files[group][name]).splitlines()
        except InputError:
            return "(cannot be read)"
        comments = [line[1:].strip() for line in lines[:3] if line.startswith("#")]
        return next((line for line in comments if not line.startswith("@package")), "")

    def check_option(self, group: str, name: str) -> None:
        known = self.options(group)
        on_slurm = group == "hydra/launcher" and name.startswith(("submitit", "slurm"))
        if on_slurm and "submitit_slurm" not in known:
            raise InputError(f"{group}={name} needs the extra `slurm`: pip install '.[slurm]'.")
        if (
            name in known
            or (group == "algo" and name in self.classes)
            or (group, name) == ("experiment", "null")
        ):
            return
        hint = suggestion(name, known) or f" Choose from {listing(known, 20)}."
        for folder in self.folders:
            for stray in (*folder.glob("*.y*ml"), *folder.glob(f"{group}/*.yml")):
                if stray.stem == name:
                    hint = f" Move {stray} to {folder / group / name}.yaml."
        raise InputError(f"Unknown {group} '{name}'.{hint}")

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """Return the config for these choices of groups. Do not alter it: it is kept for reuse."""
        key = tuple(overrides)
        if key not in self._composed:
            with config_errors():
                self._composed[key] = self.loader.load_configuration("config", [*key], RunMode.RUN)
        return self._composed[key]

    def keys_in_own_files(self, overrides: Sequence[str]) -> frozenset[str]:
        """Return the keys, such as `algo.delta`, that the user's files set under these choices."""
        return frozenset(key for keys in self._own_files(overrides).values() for key in keys)

    def own_configs(self, env: str, algo: str) -> tuple[Path, ...]:
        """Return the user's files that define a problem and a learner, with those they extend."""
        chosen = {"env": env, "algo": algo}.items()
        own = [f"{group}={name}" for group, name in chosen if self.is_users(group, name)]
        return tuple(self._own_files(own)) if own else ()

    def _own_files(self, overrides: Sequence[str]) -> dict[Path, frozenset[str]]:
        key = tuple(overrides)
        if self.folders and key not in self._own:
            with config_errors():
                used = self.loader.compute_defaults_list("config", [*key], RunMode.RUN).defaults
            files = {f / f"{d.config_path}.yaml": d.package for d in used for f in self.folders}
            self._own[key] = {
                path: frozenset(keys_set(path, package))
                for path, package in files.items()
                if path.is_file()
            }
        return self._own.get(key, {})


@cache
def built_in(group: str, name: str) -> DictConfig:
    """Return a file of `conf/` on top of those that it extends. Hydra would take ten times as long.

    Do not alter it: it is kept for reuse.
    """
    own = cast(DictConfig, OmegaConf.load(CONF / group / f"{name}.yaml"))
    bases = [base for base in own.pop("defaults", []) if isinstance(base, str) and base != "_self_"]
    return cast(DictConfig, OmegaConf.merge(*(built_in(group, base) for base in bases), own))


@cache
def built_in_config(group: str, name: str) -> Any:
    """Return a file of `conf/` as a dict, or None. A stored name is only text, and no path."""
    return OmegaConf.to_container(built_in(group, name)) if name in built_in_names(group) else None


@cache
def built_in_names(group: str) -> list[str]:
    return sorted(file.stem for file in (CONF / group).glob("*.yaml"))


@cache
def configs_of(target: str) -> list[dict[str, Any]]:
    """Return the built-in configs of a learner's class. A user's class has none."""
    texts = {path.stem: path.read_text("utf-8") for path in sorted((CONF / "algo").glob("*.yaml"))}
    # Parsing every file would be slow. Only one that names the target, or inherits one, can fit.
    names = [name for name, text in texts.items() if target in text]
    for base in names:  # which grows
        names += [name for name in texts if f"- {base}\n" in texts[name] and name not in names]
    configs = [built_in_config("algo", name) for name in names]
    return [config for config in configs if config["_target_"] == target]


@contextmanager
def config_errors() -> Iterator[None]:
    """Let Hydra work, and turn what it, OmegaConf and YAML raise into one line."""
    try:
        with hydra_globals():
            yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, UnicodeError) as error:
        text = str(error).split("Config search path")[0].split("    object_type")[0]
        said = " ".join(text.split())
        raise InputError(f"Cannot read the config:{advice(said) or f' {said}'}") from None
