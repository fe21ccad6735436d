"""Finding installed fonts for the letters that matplotlib's own font lacks."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

if TYPE_CHECKING:
    from sspreg.report.plots.style import Picture

OWN = "DejaVu Sans"


def add_fallbacks(figure: Figure) -> str:
    """Give each text the fonts that it needs. Return the letters that no font has."""
    missing = ""
    for text in figure.findobj(Text):
        families = {letter: _family_with(letter) for letter in text.get_text() if letter > "~"}
        if others := [family for family in families.values() if family not in (OWN, None)]:
            text.set_fontfamily([OWN, *dict.fromkeys(map(str, others))])
        missing += "".join(letter for letter, family in families.items() if family is None)
    return missing


@cache
def _family_with(letter: str) -> str | None:
    """matplotlib's list of fonts may be older than the fonts, so they are looked for anew."""
    if font_manager.get_font(font_manager.findfont(OWN)).get_char_index(ord(letter)):
        return OWN
    # A PDF embeds TrueType outlines best, and those of an .otf file are usually of another kind.
    for file in sorted(font_manager.findSystemFonts(), key=lambda f: (not f.endswith(".ttf"), f)):
        with suppress(OSError, RuntimeError, NotImplementedError):  # it is damaged, or a bitmap
            if (font := font_manager.get_font(file)).get_char_index(ord(letter)):
                font_manager.fontManager.addfont(file)
                return font.family_name
    return None


def missing_letters(pictures: "Iterable[Picture]") -> list[str]:
    """Return a warning, if some letter was drawn as a box."""
    if not (letters := "".join(dict.fromkeys("".join(picture.boxes for picture in pictures)))):
        return []
    return [
        f"No installed font has the letters {letters}, so the pictures show boxes for them. "
        "Install one that does, such as a Noto font, and run `sspreg report` on this folder."
    ]
