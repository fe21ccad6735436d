"""The fonts of the pictures: a small one for the usual letters, and installed ones for the rest."""

import hashlib
import io
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from sspreg.support.errors import RunError
from sspreg.support.system.outputs import create

WHOLE, OWN = "DejaVu Sans", "DejaVu Sans for sspreg"
_USUAL = "".join(map(chr, range(32, 127))) + "±×÷−√∞≥≤→…†‡·²³¹⁰⁴⁵⁶⁷⁸⁹⁻δεℓ"


@cache
def own_font() -> str:
    """Return the family of a copy of matplotlib's font that has only the usual letters.

    Each PDF cuts its fonts down to the letters that it uses. For the whole font, that would take
    longer than drawing. The copy is kept in matplotlib's cache.
    """
    whole = font_manager.findfont(WHOLE)
    mark = hashlib.sha256(Path(whole).read_bytes() + Path(__file__).read_bytes()).hexdigest()[:16]
    file = Path(matplotlib.get_cachedir(), f"sspreg-{mark}.ttf")
    try:
        if not file.exists():
            create(file, _cut_down(whole))
        font_manager.get_font(file)
    except (OSError, RuntimeError, RunError):  # the disk is full, or the copy is damaged
        return WHOLE
    font_manager.fontManager.ttflist.append(
        font_manager.FontEntry(fname=str(file), name=OWN, size="scalable")
    )
    return OWN


def _cut_down(file: str) -> bytes:
    from fontTools import subset, ttLib

    options = subset.Options(hinting=False, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    cutter, content = subset.Subsetter(options), io.BytesIO()
    cutter.populate(text=_USUAL)
    with ttLib.TTFont(file) as font:
        cutter.subset(font)
        font.save(content)
    return content.getvalue()


def add_fallbacks(figure: Figure) -> str:
    """Give each text the fonts that it needs. Return the letters that no font has."""
    missing = ""
    for text in figure.findobj(Text):
        if families := {c: _family_with(c) for c in text.get_text() if c not in _USUAL + "\n"}:
            text.set_fontfamily([*dict.fromkeys([WHOLE, *filter(None, families.values())])])
        missing += "".join(letter for letter, family in families.items() if family is None)
    return missing


@cache
def _family_with(letter: str) -> str | None:
    """matplotlib's list of fonts may be older than the fonts, so they are looked for anew."""
    if font_manager.get_font(font_manager.findfont(WHOLE)).get_char_index(ord(letter)):
        return WHOLE
    # A PDF embeds TrueType outlines best, and those of an .otf file are usually of another kind.
    for file in sorted(font_manager.findSystemFonts(), key=lambda f: (not f.endswith(".ttf"), f)):
        with suppress(OSError, RuntimeError, NotImplementedError):  # it is damaged, or a bitmap
            if (font := font_manager.get_font(file)).get_char_index(ord(letter)):
                font_manager.fontManager.addfont(file)
                return font.family_name
    return None
