"""Compiling a user's `CompiledAgent`: its two methods, what they call, and their `self`.

Unlike our own kernels, a user's code may allocate, its indices are checked, and no file caches it.
"""

import dis
import inspect
import re
from collections import namedtuple
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from pathlib import Path
from types import CellType, CodeType, FunctionType, MemberDescriptorType
from typing import Any

import numpy as np

from sspreg.learning.briefing import Briefing
from sspreg.learning.learners import CompiledAgent
from sspreg.support.errors import LearnerError

_OF_BRIEFING = "states", "pairs", "first_pair", "actions", "most_actions", "start", "costs"
Function = Callable[..., Any]
_OPTIONS = {"nogil": True, "boundscheck": True}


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


def compiled(function: Function, made: dict[Function, Any] | None = None) -> Any:
    """Return a compiled copy of `function`, which calls compiled copies of the user's others."""
    import numba

    made = {} if made is None else made
    if function not in made:
        cells = [CellType(cell.cell_contents) for cell in function.__closure__ or ()]
        names = dict(function.__globals__)
        copy = FunctionType(function.__code__, names, None, function.__defaults__, tuple(cells))
        made[function] = numba.njit(forceinline=True, **_OPTIONS)(copy)
        for name in names_in(function.__code__):
            if _is_users(names.get(name)):
                names[name] = compiled(names[name], made)
        for cell in cells:
            if _is_users(cell.cell_contents):
                cell.cell_contents = compiled(cell.cell_contents, made)
    return made[function]


def names_in(code: CodeType) -> set[str]:
    """Return the globals and attributes that some code names."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def reach(*functions: Function) -> list[Function]:
    """Return the functions, and those of the user's that they call."""
    found = list(dict.fromkeys(functions))
    for function in found:  # which grows
        found += [v for v in dict.fromkeys(filter(_is_users, _read_by(function))) if v not in found]
    return found


def frozen_in(functions: list[Function]) -> tuple[Any, ...]:
    """Return all that compiling them would fix for good, so that an edit to any of it shows."""
    values = (value for function in functions for value in _read_by(function))
    fixed = (v.tobytes() if isinstance(v, np.ndarray) else repr(v) for v in values)
    return (*functions, *(function.__code__ for function in functions), *fixed)


def compile_failure(error: Exception, functions: list[Function]) -> str:
    """Return the user's line that numba has refused, and the gist of why."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    files = {Path(f.__code__.co_filename).name: f.__code__.co_filename for f in functions}
    places = re.findall(r'File "(.*?)", line (\d+)|at (\S+) \((\d+)\)', text)
    named = ((Path(a or c).name, b or d) for a, b, c, d in places)
    first = functions[0].__code__
    where = next((f"{files[file]}, line {line}" for file, line in named if file in files), None)
    lines = (line.strip() for line in text.splitlines())
    why = next((line for line in lines if line and not line.startswith("Failed in")), "")
    if assignment := next(_assignments(functions), None):
        where = assignment
        why = "an attribute cannot be assigned to. Keep a number that changes in an array"
    elif "'integers') for NumPyRandomGeneratorType" in text:
        why = "its rng.integers needs both ends. Write self.rng.integers(0, n)"
    elif "Unknown attribute" in why:
        why = f"{why.partition(' of type')[0]}. Call a function of self in the place of a method"
    where = where or f"{first.co_filename}, line {first.co_firstlineno}"
    return f"{where}: numba cannot compile this: {why[:200].rstrip('.:')}."


def _assignments(functions: list[Function]) -> Iterator[str]:
    """Yield where an attribute is assigned to, which numba refuses without naming the line."""
    for function in functions:
        for step in dis.get_instructions(function):
            if step.opname == "STORE_ATTR" and step.positions:
                yield f"{function.__code__.co_filename}, line {step.positions.lineno}"


def _read_by(function: Function) -> Iterator[Any]:
    names = sorted(names_in(function.__code__))
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        yield value
        if inspect.ismodule(value):  # as in settings.RATE
            members = (vars(value)[name] for name in names if name in vars(value))
            yield from (member for member in members if not callable(member))


def _is_users(value: Any) -> bool:
    """Numba has versions of its own of the functions of NumPy and the standard library."""
    package = str(getattr(value, "__module__", "")).partition(".")[0]
    return isinstance(value, FunctionType) and package not in ("numpy", "numba", "random")
