"""Sentences on how a file was understood, which `solve` and `run` print."""

from collections.abc import Sequence

from sspreg.envs.formats.meanings import word
from sspreg.problem.model import SSP
from sspreg.support.errors import in_words, listing


def of_parts(kind: str, parts: dict[str, str]) -> str:
    """`parts` has the name of the column or array that plays each part."""
    played = [
        f"'{name}'" if word(name) == word(part) else f"'{name}' as the {part}"
        for part, name in parts.items()
    ]
    return f"It is {kind}, and uses {in_words(played)}."


def of_start(problem: SSP, reason: str) -> str:
    starts = problem.state_names[problem.start > 0]
    return f"Play starts in {'one of ' * (len(starts) > 1)}{listing(starts, 4)}, {reason}."


def of_endings(goals: Sequence[str], others: Sequence[str], discounts: bool) -> str:
    ways = [f"on reaching {listing(goals, 4)}"] * bool(len(goals)) + list(others)
    ways += ["by the discount's chance"] * discounts
    return f"An episode ends {', or '.join(ways) or 'where nothing more can be earned'}."
