"""Finding a config's `_target_`, and saying where users' code went wrong or has changed."""

import importlib
import inspect
import sys
import traceback
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import PathFinder
from importlib.util import cache_from_source
from pathlib import Path
from types import ModuleType
from typing import Any

from sspreg.experiment.config import fingerprints
from sspreg.support.errors import InputError, suggestion

_places: list[str] = []  # what was added to sys.path
_imported: dict[str, tuple[ModuleType, list[Path], str]] = {}  # each module, its files, their hash


def locate(group: str, config: dict[str, Any], folders: Sequence[Path]) -> Any:
    """Import the `_target_` of `env` or `algo`, from sspreg or from one of the `folders`."""
    target = config.get("_target_")
    if not isinstance(target, str) or "." not in target.strip("."):
        raise InputError(f"{group}={config['name']} needs a line such as '_target_: my_file.Name'.")
    module_name, _, name = target.rpartition(".")
    if not is_built_in(target):
        search_in(folders)
    try:
        module = (
            importlib.import_module(module_name) if is_built_in(target) else _fresh(module_name)
        )
    except Exception as error:
        raise InputError(f"{group}._target_: cannot import {target}: {explain(error)}") from None
    if not callable(found := getattr(module, name, None)):
        raise InputError(
            f"{group}._target_: {getattr(module, '__file__', module_name)} has no class or "
            f"function '{name}'.{suggestion(name, dir(module))}"
        )
    return found


def search_in(places: Sequence[Path]) -> None:
    """Put these folders at the end of the import path, in the place of those put there before."""
    sys.path[:] = [entry for entry in sys.path if entry not in _places]
    _places[:] = [str(place) for place in places if str(place) not in sys.path]
    sys.path.extend(_places)
    importlib.invalidate_caches()


@contextmanager
def imports_restored() -> Iterator[None]:
    """Afterwards the caller has its own import path again, and the modules that it had imported."""
    path, places, modules = sys.path[:], _places[:], dict(sys.modules)
    try:
        yield
    finally:
        sys.path[:], _places[:] = path, places
        sys.modules.update(modules)


def _fresh(name: str) -> ModuleType:
    """Import a user's module. If its files are not those that were imported, import them again."""
    module = sys.modules.get(name)
    file = getattr(module, "__file__", None)
    if module and (name == "__main__" or not file or fingerprints.is_library(name, file)):
        return module
    known, files, digest = _imported.get(name, (None, [], ""))
    if module:
        with suppress(OSError, SyntaxError):
            found = PathFinder.find_spec(name) if "." not in name else None
            moved = found is not None and found.origin != file
            if module is known and not moved and fingerprints.of_files(files) == digest:
                return module
            files = [*files, *fingerprints.source_files(module)]
        _forget([Path(str(file)), *files])
    before = set(sys.modules)
    module = importlib.import_module(name)
    if getattr(module, "__file__", None) and not fingerprints.is_library(name, module.__file__):
        files = fingerprints.source_files(module)
        if any(loaded in before for loaded in _modules_of(files)):  # a helper that may be stale
            _forget(files)
            module = importlib.import_module(name)
        _imported[name] = module, files, fingerprints.of_files(files)
    return module


def _modules_of(files: Sequence[Path]) -> list[str]:
    paths = set(map(str, files))
    modules = (
        (name, vars(module)) for name, module in sys.modules.items() if inspect.ismodule(module)
    )
    return [
        name
        for name, members in modules
        if members.get("__file__") in paths and "__main__" not in name
    ]


def _forget(files: Sequence[Path]) -> None:
    for name in _modules_of(files):
        del sys.modules[name]
    for file in files:  # Python misses an edit that keeps the file's size and its second
        with suppress(OSError):
            Path(cache_from_source(str(file))).unlink()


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
        library = fingerprints.is_library(frame.f_globals.get("__name__", ""), file)
        if (not library and Path(file).is_file()) or (code and file == code.co_filename):
            places.append((file, line))
    return "{}, line {}: {}".format(*places[-1], text) if places else text


def fingerprint(learner: type, in_memory: bool = False) -> str | None:
    """Hash the code of a user's learner: the files that were imported, or else the class itself.

    A class that names something unreadable gets a fingerprint that no other run will ever have.
    """
    if is_built_in(learner.__module__):
        return None
    module = sys.modules.get(learner.__module__)
    has_file = bool(getattr(module, "__file__", None))
    if module and has_file and not (in_memory or module.__name__ == "__main__"):
        return fingerprints.of_files(fingerprints.source_files(module))

    try:
        return fingerprints.of_class(learner)
    except fingerprints.UnreadableError as error:
        return f"{uuid.uuid4().hex[:16]}{fingerprints.UNREADABLE}{error}"


def own_code(name: str) -> list[Path]:
    """Return the files of a module that has been imported, unless it belongs to a library."""
    file = getattr(module := sys.modules.get(name), "__file__", None)
    is_own = module and file and not fingerprints.is_library(name, file)
    return fingerprints.source_files(module) if module and is_own else []
