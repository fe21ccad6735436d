"""Finding and naming the folders of runs, and keeping each to what belongs there."""

import hashlib
import itertools
import json
import os
import re
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from sspreg.experiment.store.store import SUMMARY
from sspreg.experiment.store.tables import CURVES, KINDS
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.files import write_file

PAGE, STRESS = "report.html", "stress.md"
FIGURES = "figures"  # the folder of a report's declared figures
_REPORTED = ".report.json"  # the files of a folder's last report, each with a hash of its content

Key = TypeVar("Key")


def find_runs(paths: Iterable[Path]) -> list[Path]:
    """Return the folders of the runs in or under `paths`."""
    folders: dict[Path, Path] = {}
    for path in paths:
        if not path.is_dir():
            raise InputError(f"{path}: there is no such folder.")
        found = [Path(root) for root, _, files in os.walk(path) if _is_run(Path(root), files)]
        if not found:
            raise InputError(f"{path}: no run is stored in or under this folder.")
        folders |= {folder.resolve(): folder for folder in sorted(found)}
    return list(folders.values())


def _is_run(folder: Path, files: list[str]) -> bool:
    """Curves without a summary are a damaged run, unless they are a figure that has their name."""
    return SUMMARY in files or (CURVES in files and folder.name != FIGURES)


def check_writable(out: Path | None) -> None:
    """Refuse a folder that `make_out` could not make or write to, and leave nothing behind."""
    out = out or Path("outputs")
    try:
        existing = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"out: cannot write to {out}: {error.strerror}.") from None


def make_out(out: Path | None) -> Path:
    """Make `out`, or else a folder under `outputs/` that no other run has."""
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S")
    for number in itertools.count(1):
        folder = out or Path("outputs", stamp if number == 1 else f"{stamp}_{number}")
        try:
            folder.mkdir(parents=True, exist_ok=out is not None)
        except OSError as error:
            if out is None and isinstance(error, FileExistsError) and folder.is_dir():
                continue
            raise InputError(f"out: cannot write to {folder}: {error.strerror}.") from None
        break
    return folder


def replace_report(folder: Path, names: Sequence[str]) -> None:
    """Note the files of a folder's report. Remove those of the last one, unless edited."""
    with suppress(OSError, ValueError, AttributeError):  # there was none, or its list is damaged
        for name, digest in json.loads((folder / _REPORTED).read_bytes()).items():
            is_ours = name == Path(name).name and name not in (SUMMARY, *KINDS)
            if is_ours and name not in names and _digest(folder / name) == digest:
                (folder / name).unlink()
        (folder / _REPORTED).unlink()
    if names:
        write_file(folder / _REPORTED, json.dumps({name: _digest(folder / name) for name in names}))


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16] if file.is_file() else "missing"


def report_folder(out: Path | None, folders: Sequence[Path], runs: Sequence[Path]) -> Path | None:
    """Return where to report on `folders`, which hold `runs`. None stands for a new folder."""
    if out is None and len(folders) == 1:
        return folders[0] / "curves" if (folders[0] / STRESS).exists() else folders[0]
    if out and (out / STRESS).exists():
        raise InputError(f"--out: {out} holds a stress test, and its page. Choose another folder.")
    if out and (out / SUMMARY).exists() and not any(map(out.samefile, runs)):
        raise InputError(f"--out: {out} holds another run, and its page. Choose another folder.")
    return out


@contextmanager
def resumable(out: Path) -> Iterator[None]:
    """If the work is cut short, say how to go on with it."""
    try:
        yield
    except (KeyboardInterrupt, RunError) as error:
        error.add_note(f"Finished seeds are kept. To go on, run the same command with out={out}")
        raise


def subfolders(
    out: Path, names: Sequence[str], keys: Sequence[Key], homes: Mapping[Key, Path]
) -> list[Path]:
    """Return a folder for each job of a sweep: the home of its key, or else one named after it."""
    taken = {str(homes[key]).casefold() for key in keys if key in homes}
    folders = []
    for name, key in zip(names, keys, strict=True):
        folder = homes.get(key)
        if folder is None:
            folder = out / file_name(name)
            if str(folder).casefold() in taken:
                folder = out / file_name(name, salt=repr(key))
            taken.add(str(folder).casefold())
        folders.append(folder)
    return folders


def file_name(name: str, salt: str = "") -> str:
    """Return a name that every file system takes, and that differs if `name` does."""
    safe = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).encode(errors="replace")[:150]
    text = safe.decode(errors="ignore").rstrip(". ")
    if text == name and not salt:
        return name
    return f"{text}-{hashlib.sha256((name + salt).encode(errors='replace')).hexdigest()[:8]}"
