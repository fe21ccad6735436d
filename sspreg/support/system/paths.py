"""Paths as they are stored and shown. Results get sent on, so no path may name its user."""

import getpass
import os
import re
from contextlib import suppress
from pathlib import Path

_USER = "$USER"
# In quotation marks a path may have spaces.
_IN_TEXT = re.compile(r"""(?<=")/[^"\n]+(?=")|(?<![\w.~/])/[^\s"',:]+""")


def portable(path: Path | str) -> str:
    """Write a path from the working folder, or from ~ if that spares the user's name.

    Elsewhere that name is written as $USER. `expanded` undoes both.
    """
    whole, user = expanded(path), re.compile(rf"(?<![^\W_]){re.escape(_user())}(?![^\W_])")
    if not (whole.is_absolute() or (user.search(str(path)) and os.path.lexists(whole))):
        return str(path)
    if not os.path.lexists(whole):  # it is from another machine, and may have anyone's name
        return whole.name
    whole, here, home = resolved(whole), Path.cwd(), Path.home().resolve()
    if whole.anchor != here.anchor:  # on Windows, no path leads to another drive
        return whole.name
    short = Path(os.path.relpath(whole))
    if whole.is_relative_to(home) and not here.is_relative_to(home):
        short = "~" / whole.relative_to(home)
    return short.as_posix() if whole.is_relative_to(here) else user.sub(_USER, short.as_posix())


def expanded(path: Path | str) -> Path:
    """Return the path that was typed or stored. A name such as "~draft" stays as it is."""
    typed = os.path.expanduser(path)  # noqa: PTH111
    return Path(typed if os.path.lexists(typed) else typed.replace(_USER, _user()))


def resolved(path: Path | str) -> Path:
    """Return the absolute path. A link keeps its own name."""
    whole = expanded(path).absolute()
    return whole.resolve() if whole.name == ".." else whole.parent.resolve() / whole.name


def without_paths(text: str) -> str:
    """Make the paths in a message or a traceback portable."""
    for folder, short in ((Path.cwd(), ""), (Path.home(), "~/")):
        if folder.name:
            text = re.sub(rf"(?<![\w.~/]){re.escape(str(folder))}[/\\]", short, text)
    return _IN_TEXT.sub(lambda m: portable(m[0]) if os.path.lexists(m[0]) else m[0], text)


def _user() -> str:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return getpass.getuser()
    return _USER
