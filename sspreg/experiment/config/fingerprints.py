"""Hashes of users' code, so that seeds of two versions of a learner are never pooled.

A learner from a config is hashed by its files. A class from a script is hashed as it is in memory,
with everything that its methods name, and data of any kind is taken apart as `pickle` would take
it apart. The pickle itself will not do, nor cloudpickle's: it holds file names, line numbers and a
random number for each class, and the order of a set changes from one process to the next.
"""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from sspreg.support.migrations import FIRST_MODULES
from sspreg.support.system.files import digest_of

UNREADABLE = " and an unreadable "  # in a fingerprint, followed by the type of such a value


def is_library(module: str, file: str | None) -> bool:
    package = module.partition(".")[0]
    return package in ("sspreg", *sys.stdlib_module_names) or "-packages" in (file or "")


def source_files(module: ModuleType) -> list[Path]:
    """Return a module's file, and the files beside it that it imports."""
    files = [Path(inspect.getfile(module))]
    root = files[0].parents[module.__name__.count(".") + (files[0].stem == "__init__")]
    for file in files:  # which grows
        for path in _imports(file, root):
            if path.is_file() and path not in files and root / "sspreg" not in path.parents:
                files.append(path)
    return files


def of_files(files: list[Path]) -> str:
    sources = (file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return digest_of(b"".join(sources))


def _imports(file: Path, root: Path) -> Iterator[Path]:
    """Yield the paths under `root` that the import statements of `file` could mean."""
    if file.suffix != ".py":
        return
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            modules = [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = file.parents[node.level - 1] if node.level else root
            base = base.joinpath(*(node.module or "").split("."))
            modules = [base, *(base / alias.name for alias in node.names)]
        else:
            continue
        for module in modules:
            yield from (module.with_suffix(".py"), module / "__init__.py")


class UnreadableError(Exception):
    """A value does not say what it holds. The argument is the name of its type."""


def of_class(learner: type) -> str:
    """Raise UnreadableError if the class names something like an open file."""
    walk = _Walk(learner.__module__.partition(".")[0])
    try:
        walk.add(learner)
    except RecursionError:
        raise UnreadableError("deeply nested value") from None
    return walk.digest.hexdigest()[:16]


def of_value(value: Any) -> str:
    """Hash what can be read of a value."""
    walk = _Walk("")
    with suppress(UnreadableError, RecursionError):
        walk.add(value)
    return walk.digest.hexdigest()[:16]


class _Walk:
    def __init__(self, own_package: str) -> None:
        self.own_package = own_package  # which is the user's, even if it is installed
        self.digest = hashlib.sha256()
        self.seen: dict[int, tuple[int, Any]] = {}  # each value, so that its id is not used again

    def add(self, value: Any) -> None:
        if type(value) is bytes:
            self._write(f"{len(value)} bytes")
            self.digest.update(value)
        elif value is None or type(value) in (str, bool, int, float, complex):
            self._write(repr(value))
        elif id(value) in self.seen:
            self._write(f"value {self.seen[id(value)][0]} again")
        else:
            if type(value) is not tuple:  # Python may or may not share equal tuples
                self.seen[id(value)] = len(self.seen), value
            parts = self._parts(value)
            self._write(f"{type(value).__name__} of {len(parts)}")
            for part in parts:
                self.add(part)

    def _write(self, text: str) -> None:
        self.digest.update(text.encode(errors="backslashreplace") + b"\0")

    def _parts(self, value: Any) -> list[Any]:
        """Return what a value's behaviour depends on. A library's code counts by its name."""
        if type(value) in (list, tuple):
            return list(value)
        if type(value) is dict:
            return [part for item in value.items() for part in item]
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if type(value) is np.ndarray and value.dtype != object:
            return [str(value.dtype), value.shape, value.tobytes()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_varnames, value.co_consts]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, cached_property):
            return [value.func]
        if isinstance(value, FunctionType | ModuleType | type):
            return self._parts_of_code(value)
        if callable(value) and "__wrapped__" in getattr(value, "__dict__", ()):
            return [value.__wrapped__]  # cached, compiled or static
        return _pickled_parts(value)

    def _parts_of_code(self, value: FunctionType | ModuleType | type) -> list[Any]:
        home = value.__name__ if isinstance(value, ModuleType) else value.__module__ or "builtins"
        own = home.partition(".")[0] == self.own_package != "sspreg"
        library = is_library(home, getattr(sys.modules.get(home), "__file__", None)) and not own
        home = FIRST_MODULES.get(f"{home}.{value.__name__}") or FIRST_MODULES.get(home, home)
        if isinstance(value, FunctionType):
            # What a library's function encloses or wraps may be the user's all the same.
            cells = [c.cell_contents for c in value.__closure__ or () if "empty" not in repr(c)]
            if library:
                return [home, value.__name__, cells]
            used = [value.__globals__[n] for n in _names(value.__code__) if n in value.__globals__]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
        if library:
            return [home, value.__name__]
        members = {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(("__", "_abc_")) or inspect.isfunction(member)
        }
        return [members, getattr(value, "__bases__", ())]


def _pickled_parts(value: Any) -> list[Any]:
    """Return how to make the value again: a function, its arguments, a state and items."""
    reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
    try:
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:
        raise UnreadableError(type(value).__name__) from None
    if isinstance(recipe, str):  # the name of a constant
        return [recipe]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
