"""What is known of a picture once it is drawn. A command prints this without loading matplotlib."""

from collections.abc import Iterable
from typing import NamedTuple


class Picture(NamedTuple):
    files: dict[str, bytes]  # by their names from the folder; a page shows the first
    caption: str
    inches: float = 3.4  # its width
    legend: tuple[tuple[str, str], ...] = ()  # each label, with its colour
    boxes: str = ""  # the letters that no font has

    @property
    def name(self) -> str:
        return next(iter(self.files))


def missing_letters(pictures: Iterable[Picture]) -> list[str]:
    """Return a warning, if some letter was drawn as a box."""
    if not (letters := "".join(dict.fromkeys("".join(picture.boxes for picture in pictures)))):
        return []
    return [
        f"No installed font has the letters {letters}, so the pictures show boxes for them. "
        "Install one that does, such as a Noto font, remove the fontlist file in matplotlib's "
        "cache, and run `sspreg report` on this folder."
    ]
