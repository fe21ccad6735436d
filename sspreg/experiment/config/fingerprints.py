"""Hashes of users' files, so that seeds of two versions of a learner are never pooled."""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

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
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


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
