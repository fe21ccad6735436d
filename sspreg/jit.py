"""The one place where functions are handed to numba."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime, compiled code cannot allocate, and so does no reference counting on the
# arrays it passes around. That counting would otherwise cost more than a step of the simulation.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def helper(function: Function) -> Function:
    """Compile a function that is called from kernels, as a part of each of them."""
    return cast(Function, numba.njit(forceinline=True, **OPTIONS)(function))


def either(function: Function) -> Function:
    """Leave a function as plain Python, and let kernels compile it too."""
    return cast(Function, register_jitable(_nrt=False)(function))


def kernel(function: Function) -> Function:
    """Compile a function that is called from Python, and cache it on disk.

    Numba notices a change to the function's own file only. A digest of the other files that it
    can call into therefore goes into its name, from which numba names the cache file.
    """
    files = "".join(_digest(path) for path in sorted(_callee_files(function)))
    function.__qualname__ += "_" + hashlib.sha256(files.encode()).hexdigest()[:8]
    return cast(Function, numba.njit(cache=True, **OPTIONS)(function))


def _callee_files(function: Callable[..., Any]) -> set[str]:
    """Return the files of all compiled functions that `function` can reach, and this file."""
    files = {__file__, inspect.getfile(function)}
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    files.update(inspect.getfile(value) for value in enclosed if inspect.isfunction(value))
    pending: list[Any] = [function, *filter(inspect.isfunction, enclosed)]
    while pending:
        for value in list(pending.pop().__globals__.values()):
            if is_jitted(value) and inspect.getfile(value.py_func) not in files:
                files.add(inspect.getfile(value.py_func))
                pending.append(value.py_func)
    return files


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
