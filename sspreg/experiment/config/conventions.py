"""What Hydra's own settings and interpolations mean here, where Hydra only composes."""

import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from sspreg.experiment.config.catalogue import config_errors
from sspreg.support.errors import InputError

_APPLY = ("launcher.", "sweeper.params", "run.dir", "sweep.dir", "mode")
_HYDRAS_OWN = ("runtime.", "overrides.", "job.override_dirname")


def changed_settings(hydra: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    """Return the settings under `hydra` that a config file has changed, by dotted key."""
    before = dict(_leaves(usual))
    return {k: v for k, v in _leaves(hydra) if before.get(k) != v and not k.startswith(_HYDRAS_OWN)}


def idle_settings(changed: dict[str, Any]) -> list[str]:
    """Return a note on the changed settings that have no effect."""
    idle = ", ".join(f"hydra.{key}" for key in changed if not key.startswith(_APPLY))
    note = (
        f"{idle}: no effect here. Of Hydra's settings, run.dir, sweep.dir, mode, sweeper.params "
        "and those of the launcher apply."
    )
    return [note] if idle else []


def resolved(config: dict[str, Any], choices: dict[str, Any], now: time.struct_time) -> Any:
    """Return the config without interpolations. All jobs of a sweep get one time."""
    known = {"runtime.cwd": str(Path.cwd()), "job.name": "sspreg"}
    known |= {f"runtime.choices.{group}": name for group, name in choices.items()}
    values: list[Any] = []

    def replace(found: re.Match[str]) -> str:
        if found[1] == "hydra" and found[2].strip() not in known:
            raise InputError(
                f"{found[0]} has no meaning here, as jobs share workers and get their folders "
                "later. Use ${hydra:runtime.cwd}, ${hydra:runtime.choices.GROUP} or ${now:FORMAT}."
            )
        values.append(
            time.strftime(found[2], now) if found[1] == "now" else known[found[2].strip()]
        )
        return f"${{_values_.{len(values) - 1}}}"

    def rewritten(node: Any) -> Any:
        if isinstance(node, dict):
            return {key: rewritten(value) for key, value in node.items()}
        if isinstance(node, str):
            return re.sub(r"(?<!\\)\$\{(hydra|now):([^${}]*)\}", replace, node)
        return [rewritten(item) for item in node] if isinstance(node, list) else node

    with config_errors():
        whole: Any = OmegaConf.to_container(
            OmegaConf.create(rewritten(config) | {"_values_": values}), resolve=True
        )
    del whole["_values_"]
    return whole


def _leaves(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
