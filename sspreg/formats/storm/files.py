"""What Storm's readers share: the request, the built model, and clean copies of files."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from sspreg.errors import InputError, listing
from sspreg.formats.text import decode, read_bytes

UNNAMED = "(unnamed)"  # what a reward model with no name is called
IN_RANGE = "sspreg_in_range"  # a variable that may be added to a program: see `programs`


class Request(NamedTuple):
    path: Path
    goal: str | None
    reward: str | None
    constants: dict[str, Any]


class Built(NamedTuple):
    model: Any  # Storm's sparse model
    goal: Any  # the formula that holds in its goal states
    offered: list[str]  # the names of the file's reward models
    program: Any = None  # which must outlive the model, whose variables point into it


def clean_copy(path: Path, folder: Path) -> Path:
    """Storm reads only UTF-8, with no byte-order mark and no blanks at the ends of lines."""
    text, _ = decode(path, read_bytes(path))
    skip_blank = path.suffix.lower() in (".tra", ".lab", ".rew")
    with (folder / path.name).open("w", encoding="utf-8") as copy:
        for line in re.finditer(r"^.*$", text.strip(), re.MULTILINE):
            if (content := line[0].rstrip()) or not skip_blank:
                copy.write(content + "\n")
    return folder / path.name


def check_type(path: Path, model: Any) -> None:
    if (kind := model.model_type.name) not in ("MDP", "DTMC"):
        raise InputError(
            f"{path}: the model's type is {kind}, and only an MDP or a DTMC can be read."
        )


def check_offered(path: Path, key: str, name: str, offered: list[str], what: str) -> None:
    if name not in offered:
        fault = f"has no '{name}'" if name else "needs a value"
        raise InputError(
            f"{key}: {path} {fault}. Its {what}: {listing(dict.fromkeys(offered), 20) or 'none'}."
        )
