"""Reading a user's text file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sspreg.support.errors import InputError

MAX_BYTES = 200_000_000
MAX_MAP_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 500_000_000

Lines = list[tuple[int, str]]  # each with its number


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """Return a file's content, or say why not."""
    with opened(path, limit) as file:
        return file.read()


@contextmanager
def opened(path: Path, limit: int = MAX_BYTES) -> Iterator[BinaryIO]:
    """Open a file of at most `limit` bytes, or say why not."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file.")
        if (size := path.stat().st_size) > limit:
            raise InputError(f"{path}: the file has {size:,} bytes, past the limit of {limit:,}.")
        with path.open("rb") as file:
            _refuse_other_formats(path, file.read(100_000))
            file.seek(0)
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}.") from None


def _refuse_other_formats(path: Path, top: bytes) -> None:
    """Name two formats that are common in the field, and that no reader here takes."""
    if re.match(rb"MATLAB \d\.\d MAT-file", top) or path.suffix.lower() == ".mat":
        raise InputError(
            f"{path}: this is a MATLAB file, which sspreg does not read. Load it with "
            "scipy.io.loadmat, save its arrays with numpy.savez, and use env=arrays. The P of "
            "MATLAB's MDP toolbox needs P.transpose(0, 2, 1) first."
        )
    if all(
        re.search(rb"(?m)^[ \t]*%b[ \t]*:" % key, top) for key in (b"discount", b"states", b"T")
    ):
        raise InputError(
            f"{path}: this is in Cassandra's format for MDPs and POMDPs, which sspreg does not "
            "read. Write a CSV row of state, action, next_state, probability and reward for each "
            "of its transitions, and use env=table with env.discount."
        )


def decode(
    path: Path, data: bytes, encoding: str | None = None, advice: str = "Save it as UTF-8."
) -> str:
    """Return the text with plain line ends."""
    try:
        text = data.decode(encoding or "utf-8-sig")
    except LookupError:
        raise InputError(f"env.encoding: '{encoding}' is not the name of an encoding.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise _not_text(path, line, encoding, advice) from None
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if binary := re.search("[\0-\x08\x0e-\x1f]", text):
        raise _not_text(path, text.count("\n", 0, binary.start()) + 1, encoding, advice)
    if not text.strip():
        raise InputError(f"{path}, line 1: the file is empty.")
    return unicodedata.normalize("NFC", text)


def _not_text(path: Path, line: int, encoding: str | None, advice: str) -> InputError:
    return InputError(f"{path}, line {line}: this is not text in {encoding or 'UTF-8'}. {advice}")


def read_lines(path: Path) -> Lines:
    """Return each line of a map or a track with its number."""
    text = decode(path, read_bytes(path, MAX_MAP_BYTES))
    return list(enumerate(text.replace("\xa0", " ").split("\n"), start=1))


def check_letters(path: Path, lines: Lines, kind: str, unknown: str, advice: str) -> None:
    """Refuse the first letter of a map or a track that fits the pattern `unknown`."""
    for number, row in lines:
        if found := re.search(unknown, row):
            raise InputError(
                f"{path}, line {number}: unknown {kind} letter {found[0]!r} in column "
                f"{found.start() + 1}. {advice}"
            )


def check_rectangle(path: Path, lines: Lines) -> None:
    """Refuse rows of unequal length, naming the first that differs from the most common."""
    width = Counter(len(row) for _, row in lines).most_common(1)[0][0]
    for number, row in lines:
        if len(row) != width:
            raise InputError(
                f"{path}, line {number}: the map is ragged: this row has {len(row)} cells "
                f"and others have {width}."
            )


def check_ends(path: Path, lines: Lines, **letters: str) -> None:
    """Refuse a map that lacks the letter of its start or its goal."""
    for meaning, letter in letters.items():
        if not any(letter in row for _, row in lines):
            span = f"lines {lines[0][0]} to {lines[-1][0]}"
            raise InputError(f"{path}, {span}: the map has no {meaning} cell ({letter}).")
