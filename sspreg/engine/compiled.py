"""What the compiled loop needs of a user's `CompiledAgent`: two functions and their `self`."""

from collections import namedtuple
from functools import cache
from typing import Any

import numpy as np

from sspreg.errors import LearnerError
from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import CompiledAgent
from sspreg.numerics.users_code import Function, names_in, reach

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


def _record(fields: dict[str, Any]) -> Any:
    return _kind(tuple(fields) or ("empty",))(*fields.values() or [0])


@cache
def _kind(names: tuple[str, ...]) -> Any:
    """One class for one set of names, or numba would compile anew for every seed."""
    return namedtuple("Self", names)
