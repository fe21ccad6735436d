"""Check what a report.html says against the files that its runs stored.

The checker imports nothing from sspreg, and reads no file that a report writes. Each section of a
page has a table of sentences with their checks, and a sentence that is in no table is a fault.
"""

from pathlib import Path

from . import answer, audit, notes, stress, table, words
from .page import Page


def check_page(file, names=None):
    """Return the page's faults. `names` has what `sspreg report --name` renamed, if anything."""
    page = Page(Path(file), names or {})
    is_stress = (page.folder / "worst.csv").exists()
    for section in [stress] if is_stress else [table, answer, audit, words, notes]:
        section.check(page)
    page.faults += [f"Nothing checks this: {block.text}" for block in page.unread]
    return page.faults
