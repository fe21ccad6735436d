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
    """Write an absolute path from the working folder, or from ~ if that spares the user's name.

    Elsewhere a folder with the user's name is written as $USER. `expanded` undoes both.
    """
    if not (whole := expanded(path)).is_absolute():
        return str(path)
    if not os.path.lexists(whole):  # it is from another machine, and may have anyone's name
        return whole.name
    whole, home = whole.parent.resolve() / whole.name, Path.home().resolve()
    if whole.anchor != Path.cwd().anchor:  # on Windows, no path leads to another drive
        return whole.name
    parts = Path(os.path.relpath(whole)).parts
    if whole.is_relative_to(home) and not Path.cwd().is_relative_to(home):
        parts = "~", *whole.relative_to(home).parts
    elif not whole.is_relative_to(Path.cwd()):
        parts = tuple(_USER if part == _user() else part for part in parts)
    return Path(*parts).as_posix()


def expanded(path: Path | str) -> Path:
    """Return the path that was typed or stored. A name such as "~draft" stays as it is."""
    typed = Path(os.path.expanduser(path))  # noqa: PTH111
    if _USER not in typed.parts or os.path.lexists(typed):
        return typed
    return Path(*(_user() if part == _USER else part for part in typed.parts))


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
