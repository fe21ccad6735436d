"""What Storm's readers share: the request, the built model, and clean copies of files."""

import re
from pathlib import Path
from typing import Any, Literal, NamedTuple

from sspreg.envs.formats.text import decode, read_bytes
from sspreg.support.errors import InputError, listing

UNNAMED = "(unnamed)"  # what a reward model with no name is called
STEPS = "(steps)"  # as env.reward, it makes every step cost 1
IN_RANGE = "sspreg_in_range"  # a variable that may be added to a program: see `programs`


class Request(NamedTuple):
    path: Path
    goal: str | None
    reward: str | None
    constants: dict[str, Any]
    property: str | None = None
    properties: Path | None = None
    by_steps: bool = False  # whether the user chose that
    # What the property says, beside the goal and the reward:
    asked: str = ""  # its text
    reward_number: int | None = None  # if it gives its reward model by number, from 1
    chance: bool = False  # whether it asks for the chance of reaching the goal
    within: str | None = None  # what must hold until then
    counted: str | None = None  # in JANI, whether rewards count on "steps", on "exit" or both
    over_starts: Literal["min", "max"] | None = None


class Built(NamedTuple):
    model: Any  # Storm's sparse model
    goal: Any  # the formula that holds in its goal states
    offered: list[str]  # the names of the file's reward models
    request: Request  # with its property resolved
    within: Any = None  # the formula that must hold until the goal
    program: Any = None  # which must outlive the model, whose variables point into it
    actions: dict[tuple[int, int], str] | None = None  # names by state and place, if Storm has none


def clean_copy(path: Path, folder: Path) -> Path:
    """Storm reads only UTF-8, with no byte-order mark and no blanks at the ends of lines."""
    text = decode(path, read_bytes(path))
    skip_blank = path.suffix.lower() in (".tra", ".lab", ".rew", ".srew", ".trew")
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
