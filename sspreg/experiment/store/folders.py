"""Finding and naming the folders of runs."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sspreg.experiment.store.declaration import DECLARATION, read_declaration
from sspreg.experiment.store.store import SUMMARY
from sspreg.experiment.store.tables import CURVES
from sspreg.support.errors import InputError, RunError
from sspreg.support.system.outputs import ASIDE

PAGE, STRESS = "report.html", "stress.md"
FIGURES = "figures"  # the folder of a report's declared figures


def find_runs(paths: Iterable[Path]) -> list[Path]:
    """Return the folders of the runs in or under `paths`."""
    folders: dict[Path, Path] = {}
    for path in paths:
        if not path.is_dir():
            raise InputError(f"{path}: there is no such folder.")
        if not (found := list(_runs_under(path))):
            raise InputError(f"{path}: no run is stored in or under this folder.")
        folders |= {folder.resolve(): folder for folder in found}
    return list(folders.values())


def _runs_under(path: Path) -> Iterator[Path]:
    """Runs that were set aside are passed over, and so are those that are no longer declared."""
    for root, inner, files in os.walk(path):
        if _is_run(Path(root), files):
            yield Path(root)
        declared = read_declaration(Path(root)).jobs if DECLARATION in files else None
        present = set(inner) - {ASIDE}
        for name in set(declared or ()) - present:  # which a report names as missing
            yield Path(root, Path(name).name)
        inner[:] = sorted(present) if declared is None else [n for n in declared if n in present]


def _is_run(folder: Path, files: list[str]) -> bool:
    """Curves without a summary are a damaged run, unless they are a figure that has their name."""
    return SUMMARY in files or (CURVES in files and folder.name != FIGURES)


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


def file_name(name: str, salt: str = "") -> str:
    """Return a name that every file system takes, and that differs if `name` does."""
    safe = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).encode(errors="replace")[:150]
    text = safe.decode(errors="ignore").rstrip(". ")
    if text == name and not salt:
        return name
    return f"{text}-{hashlib.sha256((name + salt).encode(errors='replace')).hexdigest()[:8]}"
