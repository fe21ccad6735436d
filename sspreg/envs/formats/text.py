"""Reading a user's text file, however it was saved."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sspreg.support.errors import InputError

MAX_BYTES = 200_000_000
MAX_MAP_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 500_000_000

Lines = list[tuple[int, str]]  # each with its number

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949"]  # Windows code pages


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
) -> tuple[str, list[str]]:
    """Return the text with plain line ends, and a note if its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not marked and b"\0" in data[:1000]:
        high, low = data[:1000:2].count(0), data[1:1000:2].count(0)
        marked = "utf-16-be" if high > low else "utf-16-le"
    notes = []
    try:
        text = data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise InputError(f"env.encoding: '{encoding}' is not the name of an encoding.") from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{path}, line {line}: this is not text in {encoding}.") from None
        encoding = _guess_encoding(data)
        text = data.decode(encoding, errors="surrogateescape")
        notes.append(f"{path}: not UTF-8, so read as {encoding}. If names look wrong: {advice}")
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if binary := re.search("[\0-\x08\x0e-\x1f\udc80-\udcff]", text):
        line = text.count("\n", 0, binary.start()) + 1
        raise InputError(f"{path}, line {line}: this is not text in a known encoding. {advice}")
    if not text.strip():
        raise InputError(f"{path}, line 1: the file is empty.")
    return unicodedata.normalize("NFC", text), notes


def read_lines(path: Path, limit: int) -> Lines:
    """Return each line of a map or a track with its number."""
    text, _ = decode(path, read_bytes(path, limit))
    return list(enumerate(text.replace("\xa0", " ").split("\n"), start=1))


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


def _guess_encoding(data: bytes) -> str:
    """Choose a code page. Detection is unreliable on a few accents, which mean Western text."""
    from charset_normalizer import from_bytes

    found = dict.fromkeys(re.findall(rb"[@-~\x80-\xff]+", data[:1_000_000]))
    words = [word for word in found if not word.isascii()]
    other_script = 2 * sum(bool(re.match(rb"([\x80-\xff].){2}", w)) for w in words) > len(words)
    if other_script and (best := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best()):
        return best.encoding
    # Otherwise take the first in which it is text at all. Japanese often has bytes that both lack.
    for encoding in ("cp1252", "cp1250", *_OTHER_SCRIPTS[2:], *_OTHER_SCRIPTS[:2]):
        with suppress(UnicodeDecodeError):
            data.decode(encoding)
            return encoding
    return "cp1252"
