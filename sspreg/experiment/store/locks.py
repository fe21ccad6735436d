"""Keeping two writers out of one folder."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from filelock import FileLock

from sspreg.support.errors import RunError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out. Where the file system has no locks, there must be no others."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock")
        with lock.acquire(poll_interval=0.01) if _has_locks(folder) else nullcontext():
            yield
    except OSError as error:
        raise RunError(f"Cannot write to {folder}: {error.strerror or error}.") from None


def _has_locks(folder: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
