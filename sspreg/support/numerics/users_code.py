"""Compiling a user's functions. They may allocate, indices are checked, and no file caches them."""

import dis
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CellType, CodeType, FunctionType
from typing import Any

import numpy as np

Function = Callable[..., Any]
_OPTIONS = {"nogil": True, "boundscheck": True}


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
