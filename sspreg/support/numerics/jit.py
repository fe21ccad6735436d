"""The one place where functions are handed to numba. It is imported at the first call."""

import hashlib
import inspect
import re
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
_LONGEST_WAIT = 60  # seconds, for another process to compile a kernel
_PYTHON_SECONDS = 0.05  # which a brief kernel may spend uncompiled
_PYTHON_ENTRIES = 3000  # in all its arguments
_ROOT = Path(__file__).parents[3]

# Without numba's runtime, compiled code cannot allocate, and so does no reference counting on the
# arrays it passes around. That counting would otherwise cost more than a step of the simulation.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: Function) -> Function:
    """Compile a function that is called from kernels, as a part of each of them."""
    return cast(Function, _Compiled(function, inlined=True))


def kernel(function: Function) -> Function:
    """Compile a function that is called from Python, and cache it on disk where that is allowed."""
    return cast(Function, _Compiled(function, inlined=False))


def brief_kernel(function: Function) -> Function:
    """Like `kernel`, but a few calls on small arrays run in Python, which is sooner done.

    Both must give the very same result, so its integers may not wrap around.
    """
    return cast(Function, _Brief(function, inlined=False))


def trusting_kernel(function: Function) -> Function:
    """Like `kernel`, but every call must have the types of the first, which is not checked.

    Numba takes longer to work out the types of many arrays than a short call takes to run.
    """
    return cast(Function, _Trusting(function, inlined=False))


def entry_point(function: Callable[..., Any], *examples: Any) -> Callable[..., Any]:
    """Return a helper as a cached kernel that trusts its arguments to be of the examples' types."""
    import numba

    if is_disabled():
        return function
    return _as_kernel(function).dispatcher.compile(tuple(map(numba.typeof, examples)))


@cache
def _as_kernel(function: Any) -> "_Compiled":
    own = function.function
    copy = FunctionType(own.__code__, own.__globals__, None, own.__defaults__, own.__closure__)
    return _Compiled(copy, inlined=False)


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Return whether a kernel is missing from a cache that other processes could fill."""
    return not is_disabled() and cast(_Compiled, function).missing_from_cache() is not None


@cache
def is_disabled() -> bool:
    """With NUMBA_DISABLE_JIT=1 all code runs as Python, for a debugger."""
    import numba

    return bool(numba.config.DISABLE_JIT)


def load_numba() -> None:
    """Do the loading that comes before any first call, so that forked processes share it."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """Let compiled code call a function that writes LLVM's code itself: see numba's `intrinsic`."""
    return cast(Callable[..., Any], _Intrinsic(definition))


class _Intrinsic:
    def __init__(self, definition: Callable[..., Any]) -> None:
        self.definition = definition

    def __call__(self, value: Any, *_: Any) -> Any:
        """Ours change no result, so uncompiled they only hand their first argument back."""
        return value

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
        self.function, self.inlined, self._called = function, inlined, False

    def __call__(self, *arguments: Any) -> Any:
        if not self._called:
            if is_disabled():  # NumPy's floats may be divided by 0, as compiled ones may
                own = (np.float64(value) if type(value) is float else value for value in arguments)
                return self._in_python(tuple(own))
            self._compile_alone(arguments)
        return self.dispatcher(*arguments)

    def _in_python(self, arguments: tuple[Any, ...]) -> Any:
        with np.errstate(all="ignore"):  # as compiled code warns of nothing
            return self.function(*arguments)

    def _compile_alone(self, arguments: tuple[Any, ...]) -> None:
        """Of several processes, one compiles and the others wait, and then read its cache file."""
        import numba
        from filelock import FileLock
        from numba.core.event import trigger_event

        self._called = True
        if stem := self.missing_from_cache():
            with trigger_event("numba:compiler_lock"), ExitStack() as held:  # timed as compiling
                with suppress(OSError, NotImplementedError):  # no locks here, or it took too long
                    held.enter_context(FileLock(f"{stem}.lock", timeout=_LONGEST_WAIT))
                self.dispatcher.compile(tuple(map(numba.typeof, arguments)))

    def missing_from_cache(self) -> Path | None:
        """Return the stem of a lock, if the cache could hold the kernel for this processor."""
        disk = self.dispatcher._cache
        if not isinstance(disk, _ForgivingCache) or disk.has(_processor()):
            return None
        name = self.function.__qualname__.rpartition(".")[2]
        kind = hashlib.sha256(repr(_processor()).encode()).hexdigest()[:8]
        return Path(disk.cache_path, f"{name}-{kind}")

    def __reduce__(self) -> str:
        return self.function.__name__  # numba's cache key holds the pickles of enclosed functions

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for, when compiled code calls it."""
        return (self._part if self.inlined else self.dispatcher)._numba_type_

    @cached_property
    def _part(self) -> Any:
        """A helper as kernels call it. The code that lets Python call it takes long to compile."""
        import numba

        return numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)(self.function)

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        function = self.function
        if self.inlined:
            return numba.njit(**OPTIONS)(function)
        # Numba notices a change to the function's own file only. A digest of all files that it may
        # take functions, constants or types from goes into its name, and so into the cache file's.
        files = "".join(_digest(path) for path in sorted(files_behind(function)))
        function.__qualname__ += "_" + hashlib.sha256(files.encode()).hexdigest()[:8]
        try:
            dispatcher = numba.njit(cache=True, **OPTIONS)(function)
        except RuntimeError:  # no folder for the cache can be written to
            return numba.njit(**OPTIONS)(function)
        dispatcher._cache = _ForgivingCache(dispatcher._cache)
        return dispatcher


class _ForgivingCache:
    """Numba's cache of one function, which raises if a file is damaged or the disk is full.

    Here a damaged entry counts as missing, and one that cannot be written is done without.
    """

    def __init__(self, disk: Any) -> None:
        self._disk = disk

    def __getattr__(self, name: str) -> Any:
        return getattr(self._disk, name)

    def has(self, processor: tuple[Any, ...]) -> bool:
        try:
            return any(key[1] == processor for key in self._disk._cache_file._load_index())
        except Exception:
            return False

    def load_overload(self, *key: Any) -> Any:
        try:
            return self._disk.load_overload(*key)
        except Exception:
            self._forget()
            return None

    def save_overload(self, *entry: Any) -> None:
        try:
            self._disk.save_overload(*entry)
        except Exception:
            self._forget()  # or the index might name a file that holds other code

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._disk._cache_file._index_path).unlink()


@cache
def _processor() -> tuple[Any, ...]:
    """Return what numba's cache tells kinds of processor apart by."""
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen().magic_tuple()


class _Trusting(_Compiled):
    _entry: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._entry:
            return self._entry(*arguments)
        result = super().__call__(*arguments)
        if not is_disabled():
            import numba

            self._entry = self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return result


class _Brief(_Compiled):
    spent = 0.0  # seconds, in Python

    def __call__(self, *arguments: Any) -> Any:
        if self._called or self.spent > _PYTHON_SECONDS or _entries(arguments) > _PYTHON_ENTRIES:
            return super().__call__(*arguments)
        began = time.perf_counter()
        result = self._in_python(arguments)
        self.spent += time.perf_counter() - began
        return result


def _entries(value: Any) -> int:
    return sum(map(_entries, value)) if isinstance(value, tuple) else getattr(value, "size", 1)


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
