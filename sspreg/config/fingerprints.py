"""Hashes of users' code, so that seeds of two versions of a learner are never pooled."""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np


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
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


def of_class(learner: type) -> str:
    """Hash a class as it is in memory, with the user's functions and values that it names."""
    return hashlib.sha256("\0".join(_parts(learner, {})).encode(errors="replace")).hexdigest()[:16]


def _parts(value: Any, seen: dict[int, Any]) -> Iterator[str]:
    if isinstance(value, str | bytes | int | float | complex | range | np.generic | Path | None):
        yield repr(value)
    elif id(value) not in seen:
        seen[id(value)] = value  # which keeps the id from being used again
        yield type(value).__name__
        for part in _contents(value):
            yield from _parts(part, seen)


def _contents(value: Any) -> list[Any]:
    """Return what an object's behaviour depends on. A library's objects count by their names."""
    if isinstance(value, np.ndarray):
        return [value.shape, value.tolist() if value.dtype == object else value.tobytes()]
    if isinstance(value, dict):
        return [list(item) for item in value.items()]
    if isinstance(value, list | tuple | set | frozenset):
        return list(value) if isinstance(value, list | tuple) else sorted(value, key=repr)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    for kind, parts in _WRAPPERS.items():
        if isinstance(value, kind):
            return [getattr(value, part) for part in parts]
    if (
        callable(value)
        and "__wrapped__" in getattr(value, "__dict__", ())
        and not inspect.isfunction(value)
    ):
        return [value.__wrapped__]  # cached or compiled
    named = inspect.isclass(value) or inspect.isroutine(value) or inspect.ismodule(value)
    home = (
        value.__name__
        if inspect.ismodule(value)
        else getattr(value, "__module__", None) or "builtins"
    )
    if is_library(home, getattr(sys.modules.get(home), "__file__", None)):
        return [
            getattr(value, "__name__", None) if named else None,
            getattr(value, "__wrapped__", None),
        ]
    if inspect.isfunction(value):
        names = [name for name in _names(value.__code__) if name in value.__globals__]
        cells = [
            cell.cell_contents for cell in value.__closure__ or () if "empty" not in repr(cell)
        ]
        used = [value.__globals__[name] for name in names]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    members = getattr(value, "__dict__", {}).items()
    own = {k: v for k, v in members if not k.startswith(("__", "_abc_")) or inspect.isfunction(v)}
    return [own, value.__bases__ if inspect.isclass(value) else type(value)]


_WRAPPERS: dict[Any, tuple[str, ...]] = {
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    property: ("fget", "fset"),
    cached_property: ("func",),
    partial: ("func", "args", "keywords"),
}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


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
