"""Checks of config values against the annotated signature of the class or function they are for."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from sspreg.support.errors import InputError, suggestion
from sspreg.support.system.paths import expanded


@dataclass(frozen=True)
class Range:
    """The numbers allowed for a key: from `low` to `high`, without the ends that are open."""

    low: float
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False

    def __contains__(self, number: float) -> bool:
        above = number > self.low if self.open_low else number >= self.low
        return above and (number < self.high if self.open_high else number <= self.high)

    def __str__(self) -> str:
        text = f"{'above' if self.open_low else 'at least'} {self.low:g}"
        if self.high < math.inf:
            text += f" and {'below' if self.open_high else 'at most'} {self.high:g}"
        return text


class IdleKeys(NamedTuple):
    """Config keys that have no effect whenever a config meets a condition."""

    keys: list[str]
    applies: Callable[[dict[str, Any]], object]  # to a config with keys such as `algo.delta`
    reason: str


Count = Annotated[int, Range(1)]
SeedNumber = Annotated[int, Range(0, 10**18)]
NonNegative = Annotated[float, Range(0, 1e100)]
Positive = Annotated[float, Range(0, 1e100, open_low=True)]
Probability = Annotated[float, Range(0, 1)]

_NAMES = {
    int: "a whole number",
    float: "a finite number",
    bool: "true or false",
    str: "text",
    Path: "a path",
    NoneType: "null",
}


class _MismatchError(Exception):
    """A value is not of the type that was tried."""


def check_arguments(
    target: Callable[..., Any], values: Mapping[str, Any], prefix: str = ""
) -> dict[str, Any]:
    """Return `values` converted to the types of `target`'s parameters, or name the bad key."""
    parameters = inspect.signature(target, eval_str=True).parameters
    for key in values:
        if key not in parameters:
            raise InputError(f"Unknown key '{prefix}{key}'.{suggestion(str(key), parameters)}")
    for key, parameter in parameters.items():
        if key not in values and parameter.default is parameter.empty:
            raise InputError(f"{prefix}{key} is required: add {prefix}{key}=...")
    return {k: check_value(v, parameters[k].annotation, prefix + k) for k, v in values.items()}


def pick(values: dict[str, Any], schema: type) -> dict[str, Any]:
    """Take the fields of a dataclass out of `values`."""
    return {f.name: values.pop(f.name) for f in fields(schema) if f.name in values}


def check_value(value: Any, kind: Any, key: str) -> Any:
    """Return `value` as a `kind`: 1e5 is a whole number, 2.5 and NaN are not."""
    try:
        return _convert(value, kind)
    except (_MismatchError, OverflowError):
        shown = "null" if value is None else repr(value)
        hint = suggestion(value, _choices(kind)) if isinstance(value, str) else ""
        raise InputError(f"{key} must be {_describe(kind)}, not {shown}.{hint}") from None


def _convert(value: Any, kind: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if kind in (Any, inspect.Parameter.empty):
        return value
    if origin in (Union, UnionType):
        for option in arguments:
            try:
                return _convert(value, option)
            except _MismatchError:
                continue
    elif origin is Annotated:
        if (converted := _convert(value, arguments[0])) in arguments[1]:
            return converted
    elif origin is Literal:
        if value in arguments:
            return arguments[arguments.index(value)]
    elif origin is dict and isinstance(value, dict):
        return {str(key): _convert(item, arguments[1]) for key, item in value.items()}
    elif origin is list:
        items = value if isinstance(value, list) else [value]
        return [_convert(item, arguments[0]) for item in items]
    elif kind in (int, float):
        if isinstance(value, str) and re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?([eE][+-]?\d+)?", value):
            value, number = float(value), True  # a number in quotation marks
        if number and math.isfinite(value) and (kind is float or value == int(value)):
            return kind(value)
    elif kind is str and number:
        return str(value)
    elif kind is Path and isinstance(value, str | Path) and str(value) and "\0" not in str(value):
        return expanded(value)
    elif kind is not Path and origin not in (dict, list) and isinstance(value, origin or kind):
        return value
    raise _MismatchError


def _describe(kind: Any) -> str:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return " or ".join(_describe(option) for option in arguments if option is not NoneType)
    if origin is Annotated:
        return f"{_describe(arguments[0])}, {arguments[1]}"
    if origin is Literal:
        return " or ".join(map(str, arguments))
    if origin is dict:
        return f"a mapping like {{key: value}} whose values are each {_describe(arguments[1])}"
    if origin is list:
        return f"a list whose items are each {_describe(arguments[0])}"
    return _NAMES.get(kind, "a value")


def _choices(kind: Any) -> list[str]:
    if get_origin(kind) is Literal:
        return list(map(str, get_args(kind)))
    return [choice for part in get_args(kind) for choice in _choices(part)]
