"""What the compiled loop needs of a user's `CompiledAgent`: two functions and their `self`."""

import inspect
from collections import namedtuple
from functools import cache, cached_property
from types import MemberDescriptorType
from typing import Any

import numpy as np

from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import CompiledAgent
from sspreg.support.errors import LearnerError
from sspreg.support.numerics.users_code import Function, compiled, names_in, reach

_OF_BRIEFING = "states", "pairs", "first_pair", "actions", "most_actions", "start", "costs"


def methods(agent: CompiledAgent) -> list[Function]:
    """Return `act` and `observe`, followed by the user's functions that they call."""
    return reach(type(agent).act, type(agent).observe)


def names_used(agent: CompiledAgent) -> list[str]:
    return sorted(set().union(*(names_in(function.__code__) for function in methods(agent))))


def stand_in(agent: CompiledAgent, named: list[str]) -> Any:
    """Return a tuple with those attributes of `agent` that its compiled code has `named`."""
    fields = {}
    for name in named:
        if _is_computed(agent, name):
            raise LearnerError(
                f"self.{name} is a property, which compiled code would read only now and then. "
                f"Write a plain function {name}(self) outside the class, and call that."
            )
        value = getattr(agent, name, len)
        if isinstance(value, Briefing):
            known = dict(value.told) | {key: getattr(value, key) for key in _OF_BRIEFING}
            value = _record({key: known[key] for key in known if key in named})
        elif isinstance(value, list | dict | set):
            raise LearnerError(
                f"self.{name} is a {type(value).__name__}, which compiled code cannot share. Use a "
                "NumPy array."
            )
        if isinstance(value, np.ndarray | np.generic | np.random.Generator | int | float | tuple):
            if name.startswith("_"):
                raise LearnerError(f"self.{name} cannot start with an underscore in compiled code.")
            fields[name] = value
    return _record(fields)


def check_action_type(agent: CompiledAgent, named: list[str]) -> None:
    """Refuse an `act` that compiles to anything but an integer."""
    import numba

    act = compiled(type(agent).act)
    try:
        act.compile((numba.typeof(stand_in(agent, named)), numba.int64))
    except (numba.core.errors.NumbaError, NotImplementedError):
        return
    if not isinstance(kind := act.nopython_signatures[0].return_type, numba.types.Integer):
        code = type(agent).act.__code__
        raise LearnerError(
            f"{code.co_filename}, line {code.co_firstlineno}: an action must be an integer, and "
            f"act returns {kind}. If an array of floats holds the actions, return int(...)."
        )


def _is_computed(agent: CompiledAgent, name: str) -> bool:
    """Whether reading `self.NAME` runs code, whose answer may change from step to step."""
    stored = inspect.getattr_static(agent, name, None)
    if stored is None:
        return getattr(agent, name, None) is not None  # through __getattr__
    is_constant = isinstance(stored, cached_property | MemberDescriptorType)
    return (
        hasattr(type(stored), "__get__") and not is_constant and not callable(getattr(agent, name))
    )


def _record(fields: dict[str, Any]) -> Any:
    return _kind(tuple(fields) or ("empty",))(*fields.values() or [0])


@cache
def _kind(names: tuple[str, ...]) -> Any:
    """One class for one set of names, or numba would compile anew for every seed."""
    return namedtuple("Self", names)
