"""Command-line overrides. They follow Hydra's grammar, except that names and paths are as typed."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf

from sspreg.experiment.config.catalogue import config_errors
from sspreg.experiment.config.hydra_private import swept_values
from sspreg.support.errors import InputError, suggestion

_MOST_VALUES = 100_000
WHOLE = {"out", "label", "figures"}  # never a sweep
PATHS = {"env.path", "env.map", "env.domain", "env.properties"}
NAMES = {
    "env.start",
    "env.goal",
    "env.sheet",
    "env.id",
    "env.reward",
    "env.encoding",
    "env.ignore",
}
# The mappings that take any key
_OPEN = {"env.cell_costs", "env.constants", "env.kwargs", "env.options", "env.start", "report.name"}
_SHAPE = re.compile(r"(\+\+|\+|~)?([^=\s]+)(?:=(.*))?", re.DOTALL)
_BARE = re.compile(
    r"(?!(null|true|false|inf|nan)$)(\.*/|[a-z_])[\w./:-]*", re.ASCII | re.IGNORECASE
)
_FOREIGN_WORD = re.compile(r"""[^][{},:'"]*[^\x00-\x7f][^][{},:'"]*""")


@dataclass(frozen=True)
class Override:
    prefix: str  # "", or Hydra's "+", "++" or "~"
    key: str
    value: Any
    text: str  # the value as it goes into a folder's name

    def __str__(self) -> str:
        return f"{self.prefix}{self.key}={self.text}"


def parse(argument: str, options: Callable[[str], list[str]]) -> list[Override]:
    """Return one override for each value that `argument` sweeps over. `options` lists a group."""
    match = _SHAPE.fullmatch(argument)
    if not match or (match[3] is None and match[1] != "~"):
        raise InputError(f"'{argument}' is not an override. Write key=value, as in episodes=1e5.")
    prefix, key, text = match[1] or "", match[2], match[3] or ""
    if key.startswith("hydra.") and not key.startswith("hydra.sweeper.params"):
        return [Override(prefix, key, text, text)]
    if key.startswith("report.name."):
        return [Override(prefix, key, literal(text), text)]
    if key == "figures":
        return [Override(prefix, key, _mapping(text), text)]
    if key in WHOLE | PATHS or (key in NAMES and not text.startswith(("[", "{"))):
        parts = _as_typed(key, text)
        values: list[Any] = parts if key == "out" else list(map(literal, parts))
        both = zip(values, parts, strict=True)
        return [Override(prefix, key, None if text == "null" else v, part) for v, part in both]
    quoted = text if re.search("['\"]", text) else _FOREIGN_WORD.sub(_quote, text)
    try:
        parsed = OverridesParser.create().parse_override(f"key={quoted}")
    except HydraException:
        return [Override(prefix, key, literal(text), text)]  # the schema says if text will not do
    if re.match(r"\s*sort\(\s*(sweep\s*=\s*)?range\(", text):  # Hydra 1.3 gets the ends wrong
        raise InputError(f"{argument}: write the range in the order that you want, without sort.")
    if not parsed.is_sweep_override():
        values = [parsed.value()]
    elif parsed.is_discrete_sweep():
        values = list(islice(swept_values(parsed, lambda: options(key)), _MOST_VALUES + 1))
    else:
        raise InputError(f"{argument}: a sweep must list its values, or use range().")
    if len(values) > _MOST_VALUES:
        raise InputError(f"{argument}: the sweep has more than {_MOST_VALUES:,} values.")
    if not values:
        raise InputError(f"{argument}: the sweep has no values.")
    return [Override(prefix, key, value, show(value)) for value in values]


def _mapping(text: str) -> Any:
    """Read a mapping in Hydra's grammar, or else in YAML, which takes any text in a caption."""
    with suppress(HydraException):
        parsed = OverridesParser.create().parse_override(f"key={text}")
        if not parsed.is_sweep_override():
            return parsed.value() or {}
    with config_errors():
        return OmegaConf.to_container(OmegaConf.create(text))


def show(value: Any) -> str:
    """Write a config value briefly, as it would be typed."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        if abs(value) < 1e6 or float(f"{value:g}") != value:
            return str(value).removesuffix(".0")
        return re.sub(r"e\+0?", "e", f"{value:g}")
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{show(item)}" for key, item in value.items()) + "}"
    return "[" + ",".join(map(show, value)) + "]" if isinstance(value, list) else str(value)


def typed(values: Sequence[Any]) -> str:
    """Return the text after the = that `parse` reads as just these values."""
    texts = [value for value in values if isinstance(value, str)]
    is_bare = all(_BARE.fullmatch(text) for text in texts)

    def one(value: Any) -> str:
        if isinstance(value, dict):
            keys = (re.sub(r"[][(){}:=,\\]", r"\\\g<0>", str(key)) for key in value)
            items = zip(keys, value.values(), strict=True)
            return "{" + ",".join(f"{key}:{typed([item])}" for key, item in items) + "}"
        if isinstance(value, list):
            return f"[{typed(value)}]"
        if is_bare or not isinstance(value, str) or {"'", '"'} <= set(value):  # taken as typed
            return show(value)
        return f'"{value}"' if "'" in value else f"'{value}'"

    return ",".join(map(one, values))


def apply(override: Override, config: dict[str, Any]) -> None:
    """Set, add or delete one value of `config`."""
    *parents, last = override.key.split(".")
    is_open = ".".join(parents) in _OPEN
    node: Any = config
    for parent in parents:
        if is_open and parent == parents[-1] and node.get(parent, False) is None:
            node[parent] = {}
        node = node.get(parent) if isinstance(node, dict) else None
    if not isinstance(node, dict) or not (last in node or is_open or "+" in override.prefix):
        group = parents[0] if parents and parents[0] in ("env", "algo") else None
        owner = f" for {group}={config[group]['name']}" if group else ""
        known = [*flatten(config), "env", "algo", "experiment"]
        nested = [key for key in known if key.endswith(f".{last}")]
        hint = f" Did you mean '{nested[0]}'?" if nested else suggestion(override.key, known)
        raise InputError(f"Unknown key '{override.key}'{owner}.{hint}")
    if override.prefix != "~":
        node[last] = merged(node.get(last), override.value)
    elif override.text not in ("", show(node.get(last))):
        raise InputError(f"{override}: its value is {show(node.get(last))}, so it is not deleted.")
    else:
        node.pop(last, None)


def merged(old: Any, new: Any) -> Any:
    """As in Hydra, a mapping keeps the keys that an override leaves out."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: merged(old.get(key), value) for key, value in new.items()}
    return new


def flatten(config: dict[str, Any]) -> dict[str, Any]:
    """Return the config with keys such as `env.rows`."""
    flat = {}
    for key, value in config.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{inner}": item for inner, item in value.items()})
        else:
            flat[key] = value
    return flat


def _as_typed(key: str, text: str) -> list[str]:
    """Split at commas, unless they are quoted or part of an existing file's name."""
    quoted = r"""'[^']*'|"[^"]*\""""
    if re.fullmatch(f"(?:{quoted})(?:,(?:{quoted}))*", text):
        return [part[1:-1] for part in re.findall(quoted, text)]
    exists = key in PATHS and os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111
    expression = key == "env.goal" and re.search(r"[=<>&|]", text)  # as in "done"&min(x,y)=0
    return [text] if key in WHOLE or exists or expression else text.split(",")


def _quote(word: re.Match[str]) -> str:
    return f"'{word[0].strip()}'"


def literal(text: str) -> str:
    """Escape what OmegaConf would take for an interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
