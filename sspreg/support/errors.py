"""The failures that are reported in one message, with no traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """A config, a file or a problem is wrong. The message names the cause."""


class LearnerError(RuntimeError):
    """A learner raised an exception or broke its contract."""


class RunError(RuntimeError):
    """Work that had begun could not be finished. Finished seeds are kept."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return what to use instead, such as " Did you mean ...?", or "" if no known word is near."""
    from sspreg.support.migrations import advice  # which loads NumPy

    if instead := advice(word):
        return instead
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Return the first few names, quoted, and how many more there are."""
    known = list(names)
    rest = f" and {len(known) - most:,} more" if len(known) > most else ""
    return ", ".join(f"'{name}'" for name in known[:most]) + rest


def in_words(items: Sequence[str]) -> str:
    """Return "a", "a and b", or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
