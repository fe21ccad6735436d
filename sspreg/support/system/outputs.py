"""The one module that writes and removes output files. It touches only what sspreg wrote.

Each output folder has a list of the files that sspreg wrote there, with a hash of each. A file is
*ours* while it has a hash that is on the list. Any other file is refused by `check`, before the
work begins. If it appears later, it is set aside.

A hash goes on the list before its file is written, and a file is renamed into place once it is
whole. So after a kill or a full disk every file is still ours, in its old form or in its new one.
"""

import itertools
import json
import os
import re
import shutil
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path, PurePath
from typing import NamedTuple

from filelock import FileLock

from sspreg.support import migrations
from sspreg.support.errors import InputError, RunError, listing
from sspreg.support.system.files import digest_of
from sspreg.support.system.streams import say

LIST, ASIDE, _LOCK = ".sspreg", "set-aside", ".lock"
_HEADING = b"The files that sspreg wrote here: a group, a name and a hash on each line."
_DRAFT = re.compile(r"\.[0-9a-f]{32}\.part")


class _Entry(NamedTuple):
    group: str  # the files of a group are replaced together
    name: str  # from the folder, with / between its parts
    digest: str | None  # None if sspreg may have written it, but kept no hash


class Folder:
    """An output folder. It need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._added: dict[str, str] = {}  # hashes for which the list need not be read again
        self._lock_holder: int | None = None  # a thread

    @property
    def has_list(self) -> bool:
        return os.path.lexists(self.path / LIST)

    def lists(self, name: str) -> bool:
        """Whether there is a file by this name that sspreg wrote, edited or not."""
        return (self.path / name).exists() and name in _digests(self._entries())

    def owns(self, name: str) -> bool:
        return self._is_ours(name, _digests(self._entries()))

    def check(self, names: Iterable[str], is_read: bool = False) -> None:
        """Refuse whatever is in the way of these files. Nothing is written.

        With `is_read`, a file of ours may have been edited, as it is read before it is replaced.
        """
        present = [found for name in dict.fromkeys(names) if (found := self._occupant(name))]
        lock = self.path / _LOCK
        if os.path.lexists(lock) and not (lock.is_file() and lock.stat().st_size == 0):
            raise in_the_way(self.path, [_LOCK])
        with self.locked() if present and self.has_list else nullcontext():
            listed = _digests(self._entries())
            if foreign := [name for name in dict.fromkeys(present) if name not in listed]:
                raise in_the_way(self.path, foreign)
            hashed = [] if is_read else [name for name in present if None not in listed[name]]
            if edited := [name for name in hashed if not self._is_ours(name, listed)]:
                raise in_the_way(self.path, edited, is_edited=True)

    def add(self, name: str, content: str | bytes, group: str = "") -> None:
        """Write one file. The time that this takes does not grow with the list."""
        data = _encoded(content)
        with self.locked():
            if self._occupant(name) and not self._is_ours(name, {name: [self._added.get(name)]}):
                self._make_way({name: data}, _digests(self._entries()), is_read=False)
            self._extend([_Entry(group, name, digest_of(data))])
            _put({self.path / name: data})
            self._added[name] = digest_of(data)

    def replace(
        self,
        group: str,
        files: Mapping[str, str | bytes],
        is_read: bool = False,
        durable: bool = False,
    ) -> None:
        """Write these files in their order, and then remove the group's others.

        One that has been edited is not removed, and leaves the list. `is_read` is as for `check`.
        With `durable`, the files also survive a power cut.
        """
        contents = {name: _encoded(content) for name, content in files.items()}
        new = [_Entry(group, name, digest_of(data)) for name, data in contents.items()]
        with self.locked():
            entries = self._entries()
            listed = _digests(entries)
            stale = {entry.name for entry in entries if entry.group == group} - set(files)
            if not (new or stale):
                return
            self._make_way(contents, listed, is_read)
            self._extend(new)
            _put({self.path / name: data for name, data in contents.items()}, durable)
            self._remove(stale, listed)
            others = [e for e in entries if e.name not in files and e.name not in stale]
            _put({self.path / LIST: _HEADING + _lines(others + new)})

    def append(self, name: str, text: str) -> None:
        """Add to the end of a file, which loses nothing. The caller has read what is there."""
        with _writing(self.path / name), (self.path / name).open("ab") as file:
            file.write(_encoded(text))

    def copy_to(self, target: Path, names: Collection[str], group: str) -> None:
        """Copy files in their order. As nothing of them can then be lost, they become ours."""
        with self.locked():
            contents = {name: (self.path / name).read_bytes() for name in names}
            _put({target / name: data for name, data in contents.items()}, durable=True)
            self._extend([_Entry(group, name, digest_of(data)) for name, data in contents.items()])

    def new_place_aside(self) -> Path:
        return _new_folder(self.path / ASIDE)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other writers out. Where the file system has no locks, there must be no others."""
        if self._lock_holder == threading.get_ident():
            yield
            return
        with _writing(self.path), ExitStack() as held:
            self.path.mkdir(parents=True, exist_ok=True)
            if self._has_locks:
                held.enter_context(FileLock(self.path / _LOCK).acquire(poll_interval=0.01))
            self._lock_holder = threading.get_ident()
            held.callback(setattr, self, "_lock_holder", None)
            yield

    @cached_property
    def _has_locks(self) -> bool:
        if sys.platform == "win32":
            return True
        import fcntl

        with tempfile.TemporaryFile(dir=self.path) as probe:
            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                return False
        return True

    def _entries(self) -> list[_Entry]:
        if not self.has_list:
            return _inside(map(_Entry._make, migrations.files_without_a_list(self.path)))
        file = self.path / LIST
        heading, *lines = (file.read_bytes().splitlines() if file.is_file() else []) or [b""]
        if heading != _HEADING:
            raise in_the_way(self.path, [LIST])
        if not all(line.startswith((b"[", b"\0")) for line in lines if line):
            raise in_the_way(self.path, [LIST], is_edited=True)
        entries = []
        for line in lines:
            with suppress(ValueError, TypeError):  # a line that a full disk or a power cut spoilt
                entries.append(_Entry(*json.loads(line)))
        return _inside(entries)

    def _extend(self, entries: list[_Entry]) -> None:
        if self.has_list:
            self.append(LIST, _lines(entries).decode())
        else:
            _put({self.path / LIST: _HEADING + _lines(self._entries() + entries)}, durable=True)

    def _occupant(self, name: str) -> str | None:
        """Return `name` if it exists, or else that of a file where it would need a folder."""
        for part in reversed(PurePath(name).parents):
            if os.path.lexists(self.path / part) and not (self.path / part).is_dir():
                return part.as_posix()
        return name if os.path.lexists(self.path / name) else None

    def _is_ours(self, name: str, listed: Mapping[str, Collection[str | None]]) -> bool:
        file = self.path / name
        is_plain = name in listed and file.is_file() and not file.is_symlink()
        return is_plain and digest_of(file.read_bytes()) in listed[name]

    def _make_way(
        self, contents: dict[str, bytes], listed: dict[str, list[str | None]], is_read: bool
    ) -> None:
        """Set aside what is not ours, unless it is just what will be written."""
        harmless = {name: [*listed.get(name, ()), digest_of(contents[name])] for name in contents}
        present = dict.fromkeys(filter(None, map(self._occupant, contents)))
        others = [name for name in present if not self._is_ours(name, harmless)]
        read = [n for n in others if is_read and n in listed and (self.path / n).is_file()]
        if read:  # which must be in place at every moment
            self.copy_to(self.new_place_aside(), read, "")
        self._move_aside([name for name in others if name not in read])

    def _move_aside(self, names: list[str]) -> None:
        if names:
            place = self.new_place_aside()
            for name in names:
                (place / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(self.path / name, place / name)
            them = "them" if names[1:] else "it"
            say(f"Moved {listing(names)} to {place}, in case you have worked on {them}.")

    def _remove(self, names: set[str], listed: dict[str, list[str | None]]) -> None:
        """Drafts that a kill has left go too, and so do subfolders that become empty."""
        for name in sorted(names):
            if self._is_ours(name, listed):
                (self.path / name).unlink()
            elif None not in listed[name] and self._occupant(name) == name:
                say(f"{self.path / name} is out of date. It stays, as you have edited it.")
        self._move_aside([n for n in sorted(names) if None in listed[n] and self._occupant(n) == n])
        for folder in {(self.path / name).parent for name in listed}:
            for draft in folder.glob(".*.part"):
                if _DRAFT.fullmatch(draft.name):
                    draft.unlink()
        for folder in {(self.path / name).parent for name in names} - {self.path}:
            with suppress(OSError):
                folder.rmdir()


def in_the_way(folder: Path, names: list[str], is_edited: bool = False) -> InputError:
    """Return the refusal of files that sspreg did not write, or that were edited since."""
    files, them = listing(str(folder / name) for name in names), "them" if names[1:] else "it"
    cause = f"You have edited {them}" if is_edited else f"sspreg did not write {them}"
    return InputError(
        f"out: {files} would be overwritten. {cause}, so move {them} away, or choose another out."
    )


def create(path: Path, content: str | bytes) -> None:
    """Write a new file that is the user's from then on, and so goes on no list."""
    if os.path.lexists(path):
        raise RunError(f"Cannot write {path}: it exists already.")
    _put({path: _encoded(content)})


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
    try:
        if out is None:
            return _new_folder(Path("outputs"))
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"out: cannot write to {out or 'outputs'}: {error.strerror}.") from None
    return out


def _new_folder(parent: Path) -> Path:
    """Make a folder that is named by the date and time."""
    parent.mkdir(parents=True, exist_ok=True)
    stamp = time.strftime("%Y-%m-%d_%H-%M-%S")
    for number in itertools.count(1):
        folder = parent / (stamp if number == 1 else f"{stamp}_{number}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def _put(contents: Mapping[Path, bytes], durable: bool = False) -> None:
    """Write a draft of every file before the first is renamed, so a full disk changes none."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                with draft.open("wb") as file:
                    file.write(contents[path])
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(f"Cannot write {path}: {error.strerror or error}.") from None


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def _lines(entries: Iterable[_Entry]) -> bytes:
    """Each begins with a line break, so that it does not run on from a line that was cut short."""
    return "".join(f"\n{json.dumps(entry)}" for entry in entries).encode()


def _digests(entries: Iterable[_Entry]) -> dict[str, list[str | None]]:
    listed: dict[str, list[str | None]] = {}
    for entry in entries:
        listed.setdefault(entry.name, []).append(entry.digest)
    return listed


def _inside(entries: Iterable[_Entry]) -> list[_Entry]:
    """A folder may have come from someone else, so its list cannot name a file outside it."""
    named = ((entry, PurePath(entry.name)) for entry in entries if isinstance(entry.name, str))
    return [entry for entry, path in named if not path.anchor and ".." not in path.parts]
