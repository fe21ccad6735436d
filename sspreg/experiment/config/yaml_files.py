"""Reading YAML configs as people save and write them."""

import io
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from sspreg.envs.formats.text import decode, read_bytes
from sspreg.support.errors import InputError

MAX_BYTES = 1_000_000


def read_config(path: Path) -> tuple[DictConfig, str]:
    """Return a file's config, and its text in the form in which Hydra can find its header."""
    text = read_yaml_text(path)
    try:
        config = OmegaConf.load(io.StringIO(text))
    except (yaml.YAMLError, OmegaConfBaseException, OSError) as error:
        cause = " ".join(str(error).replace('in "<file>", ', "at ").split())
        raise InputError(f"Cannot read the config {path}: {cause}") from None
    if not isinstance(config, DictConfig) or (":" not in text and config):
        raise InputError(f"Cannot read the config {path}: it must hold lines such as 'key: 1'.")
    lines = [line for line in text.split("\n") if not line.startswith(("---", "%YAML"))]
    return config, "\n".join(line for line in lines if line.strip())


def read_yaml_text(path: Path) -> str:
    data = read_bytes(path, MAX_BYTES)
    return decode(path, data).replace("\xa0", " ") if data.strip() else ""


def as_hydra_wants(config: DictConfig) -> DictConfig:
    """Turn `algo: NAME` into a choice of the group, and `algo.key: 1` into a nested key."""
    plain: Any = OmegaConf.to_container(config)
    dotted = {key: plain.pop(key) for key in list(plain) if "." in str(key)}
    choices = []
    for group in ("env", "algo"):
        given = plain.get(group)
        if isinstance(given, dict):
            given = given.pop("name", None)
        elif group in plain:
            del plain[group]
        if isinstance(given, list) or "," in str(given):
            names = given if isinstance(given, list) else str(given).split(",")
            dotted[f"hydra.sweeper.params.{group}"] = ",".join(str(n).strip() for n in names)
        elif given is not None:
            choices.append({f"override /{group}": str(given)})
    if choices:
        plain["defaults"] = [*(plain.get("defaults") or ()), *choices]
    config = OmegaConf.create(plain)
    for key, value in dotted.items():
        OmegaConf.update(config, key, value)
    return config


def keys_set(path: Path, package: str | None) -> list[str]:
    """Return the keys that a file sets, such as `algo.delta`, when it is put in `package`."""
    config, _ = read_config(path)
    if package:
        return [f"{package}.{key!s}" for key in config]
    plain: Any = OmegaConf.to_container(as_hydra_wants(config))
    groups = {group: keys for group, keys in plain.items() if isinstance(keys, dict)}
    return [*plain, *(f"{group}.{key}" for group, keys in groups.items() for key in keys)]
