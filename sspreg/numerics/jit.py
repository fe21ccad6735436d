"""The one place where functions are handed to numba. It is imported at the first call."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
_ROOT = Path(__file__).parent.parent.parent

# Without numba's runtime, compiled code cannot allocate, and so does no reference counting on the
# arrays it passes around. That counting would otherwise cost more than a step of the simulation.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def helper(function: Function) -> Function:
    """Compile a function that is called from kernels, as a part of each of them."""
    return cast(Function, _Compiled(function, inlined=True))


def kernel(function: Function) -> Function:
    """Compile a function that is called from Python, and cache it on disk where that is allowed."""
    return cast(Function, _Compiled(function, inlined=False))


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Let compiled code call a function that writes LLVM's code itself: see numba's `intrinsic`."""
    return cast(Callable[..., Any], _Intrinsic(definition))


class _Intrinsic:
    def __init__(self, definition: Callable[..., Any]) -> None:
        self.definition = definition

    @cached_property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target
        from numba.extending import intrinsic

        made = intrinsic(self.definition)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(made)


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
        # Numba notices a change to the function's own file only. A digest of all files that it may
        # take functions, constants or types from goes into its name, and so into the cache file's.
        files = "".join(_digest(path) for path in sorted(files_behind(function)))
        function.__qualname__ += "_" + hashlib.sha256(files.encode()).hexdigest()[:8]
        try:
            return numba.njit(cache=True, **OPTIONS)(function)
        except RuntimeError:  # no folder for the cache can be written to
            return numba.njit(**OPTIONS)(function)


def files_behind(function: Callable[..., Any]) -> set[Path]:
    """Return the files of `function` and of those it encloses, and all they import of sspreg."""
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    functions = [function, *(value.function for value in enclosed if isinstance(value, _Compiled))]
    pending, files = [Path(inspect.getfile(one)) for one in functions], {Path(__file__)}
    while pending:
        if (file := pending.pop()) not in files:
            files.add(file)
            pending += _imported_by(file)
    return files


@cache
def _imported_by(file: Path) -> list[Path]:
    """Return the files of sspreg that this one imports at its top. Parsing it would be slower."""
    lines = re.findall(r"^from (sspreg[\w.]*) import (\([^)]*|.*)", file.read_text("utf-8"), re.M)
    modules = [_ROOT.joinpath(*module.split(".")) for module, _ in lines]
    for package, (_, names) in zip(list(modules), lines, strict=True):
        modules += [package / name for name in re.findall(r"\w+", names) if package.is_dir()]
    return [file for module in modules if (file := module.with_suffix(".py")).is_file()]


@cache
def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
