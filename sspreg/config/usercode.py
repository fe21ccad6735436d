"""Finding a config's `_target_`, and saying where users' code went wrong or has changed."""

import ast
import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sspreg.errors import InputError, suggestion


def locate(group: str, config: dict[str, Any], folders: Sequence[Path]) -> Any:
    """Import the `_target_` of `env` or `algo`, from a config folder or the working directory."""
    target = config.get("_target_")
    if not isinstance(target, str) or "." not in target.strip("."):
        raise InputError(f"{group}={config['name']} needs a line such as '_target_: my_file.Name'.")
    module_name, _, name = target.rpartition(".")
    if not is_built_in(target):
        places = [*folders, *(folder / group for folder in folders), Path.cwd()]
        sys.path.extend(str(place) for place in places if str(place) not in sys.path)
        importlib.invalidate_caches()
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise InputError(f"{group}._target_: cannot import {target}: {explain(error)}") from None
    if not callable(found := getattr(module, name, None)):
        raise InputError(
            f"{group}._target_: {getattr(module, '__file__', module_name)} has no class or "
            f"function '{name}'.{suggestion(name, dir(module))}"
        )
    return found


def is_built_in(target: str) -> bool:
    return target.startswith("sspreg.")


def explain(error: BaseException, culprit: Any = None) -> str:
    """Describe an exception by the last line of users' code that it passed through.

    One that passed through none, such as an invalid action, is put down to the function `culprit`.
    """
    text = str(error)
    if not type(error).__module__.startswith("sspreg"):
        text = f"{type(error).__name__}: {text}"
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    code = getattr(culprit, "__code__", None)
    code = None if is_built_in(getattr(culprit, "__module__", None) or "") else code
    places = [(code.co_filename, code.co_firstlineno)] if code else []
    for frame, line in traceback.walk_tb(error.__traceback__):
        file = frame.f_code.co_filename
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        library = package in ("sspreg", *sys.stdlib_module_names) or "-packages" in file
        if (not library and Path(file).is_file()) or (code and file == code.co_filename):
            places.append((file, line))
    return "{}, line {}: {}".format(*places[-1], text) if places else text


def fingerprint(learner: type) -> str | None:
    """Hash the file of a user's learner, and the files beside it that it imports."""
    if is_built_in(learner.__module__):
        return None
    try:
        files = [Path(inspect.getfile(learner))]
    except (OSError, TypeError):
        return None  # defined in a notebook
    root = files[0].parents[learner.__module__.count(".") + (files[0].stem == "__init__")]
    digest = hashlib.sha256()
    for file in files:  # which grows
        source = file.read_bytes().replace(b"\r\n", b"\n")
        digest.update(source)
        for path in _imports(source, file, root):
            if path.is_file() and path not in files and root / "sspreg" not in path.parents:
                files.append(path)
    return digest.hexdigest()[:16]


def _imports(source: bytes, file: Path, root: Path) -> Iterator[Path]:
    """Yield the paths under `root` that the import statements of `file` could mean."""
    for node in ast.walk(ast.parse(source)) if file.suffix == ".py" else ():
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
