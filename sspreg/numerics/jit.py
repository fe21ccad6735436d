"""The one place where functions are handed to numba. It is imported at the first call."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime, compiled code cannot allocate, and so does no reference counting on the
# arrays it passes around. That counting would otherwise cost more than a step of the simulation.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def helper(function: Function) -> Function:
    """Compile a function that is called from kernels, as a part of each of them."""
    return cast(Function, _Compiled(function, inlined=True))


def kernel(function: Function) -> Function:
    """Compile a function that is called from Python, and cache it on disk where that is allowed."""
    return cast(Function, _Compiled(function, inlined=False))


class _Compiled:
    """Stands in for numba's dispatcher, so that a config can be checked without loading numba."""

    def __init__(self, function: Callable[..., Any], inlined: bool) -> None:
        update_wrapper(self, function)
        self.function, self.inlined = function, inlined

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)

    def __reduce__(self) -> str:
        return self.function.__name__  # numba's cache key holds the pickles of enclosed functions

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for, when compiled code calls it."""
        return self.dispatcher._numba_type_

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        function = self.function
        if self.inlined:
            return numba.njit(forceinline=True, **OPTIONS)(function)
        # Numba notices a change to the function's own file only. A digest of the other files that
        # it can call into therefore goes into its name, from which numba names the cache file.
        files = "".join(_digest(path) for path in sorted(_callee_files(function)))
        function.__qualname__ += "_" + hashlib.sha256(files.encode()).hexdigest()[:8]
        try:
            return numba.njit(cache=True, **OPTIONS)(function)
        except RuntimeError:  # no folder for the cache can be written to
            return numba.njit(**OPTIONS)(function)


def _callee_files(function: Callable[..., Any]) -> set[str]:
    """Return the files of all compiled functions that `function` can reach, and this file."""
    files = {__file__, inspect.getfile(function)}
    pending = [function]
    while pending:
        caller = pending.pop()
        enclosed = [cell.cell_contents for cell in caller.__closure__ or ()]
        for value in [*caller.__globals__.values(), *enclosed]:
            if isinstance(value, _Compiled) and inspect.getfile(value.function) not in files:
                files.add(inspect.getfile(value.function))
                pending.append(value.function)
    return files


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
