"""What is known of a picture once it is drawn. A command prints this without loading matplotlib."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Picture(NamedTuple):
    files: list[Path]  # the first is the one that a page shows
    caption: str
    inches: float = 3.4  # its width
    legend: tuple[tuple[str, str], ...] = ()  # each label, with its colour
    boxes: str = ""  # the letters that no font has


def missing_letters(pictures: Iterable[Picture]) -> list[str]:
    """Return a warning, if some letter was drawn as a box."""
    if not (letters := "".join(dict.fromkeys("".join(picture.boxes for picture in pictures)))):
        return []
    return [
        f"No installed font has the letters {letters}, so the pictures show boxes for them. "
        "Install one that does, such as a Noto font, and run `sspreg report` on this folder."
    ]
