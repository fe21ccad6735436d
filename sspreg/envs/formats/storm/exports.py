"""PRISM's own explicit export, written out again in Storm's explicit format.

PRISM starts a file with its sizes, where Storm has the model's type. It numbers its labels, and it
puts an action's name after each of its transitions.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from sspreg.envs.formats.text import decode, read_bytes
from sspreg.problem.model import check_size
from sspreg.support.errors import InputError


def is_export(path: Path) -> bool:
    """`path` is a clean copy of a .tra file."""
    with path.open(encoding="utf-8") as file:
        first = next((line for line in file if not line.startswith("#")), "")
    return re.fullmatch(r"\s*\d+(\s+\d+){1,2}\s*", first) is not None


def translate_transitions(copy: Path, source: Path) -> dict[tuple[int, int], str]:
    """Rewrite the `copy` of a .tra file. Return the names of actions, by state and place."""
    sizes, *rows = _rows(copy)
    check_size(int(sizes[0]), int(sizes[-1]), str(source))
    width = len(sizes) + 1
    _check_count(source, sizes, rows, width)
    _write(copy, [["mdp" if width == 4 else "dtmc"], *(row[:width] for row in rows)])
    return {(int(row[0]), int(row[1])): row[4] for row in rows if width == 4 and len(row) > 4}


def translate_labels(copy: Path, source: Path) -> None:
    declared, *rows = _rows(copy)
    names = dict(re.findall(r'(\d+)="([^"]*)"', " ".join(declared)))
    if not names or not all(label in names for row in rows for label in row[1:]):
        raise InputError(f'{source}: its first line must number all its labels, as in 0="init".')
    states = ([row[0].removesuffix(":"), *map(names.__getitem__, row[1:])] for row in rows)
    _write(copy, [["#DECLARATION"], list(names.values()), ["#END"], *states])


def translate_rewards(copy: Path, source: Path) -> bool:
    """Return whether the file has any reward."""
    sizes, *rows = _rows(copy)
    _check_count(source, sizes, rows, 2 if source.suffix == ".srew" else len(sizes) + 1)
    _write(copy, rows)
    return bool(rows)


def reward_name(path: Path) -> str | None:
    found = re.search(r'# Reward structure\W*"([^"]+)"', decode(path, read_bytes(path))[0][:1000])
    return found[1] if found else None


def _check_count(source: Path, sizes: list[str], rows: list[list[str]], width: int) -> None:
    whole = sum(len(row) >= width for row in rows)
    if sizes[-1] != str(whole) or whole < len(rows):
        raise InputError(
            f"{source}: it announces {sizes[-1]} entries, and has {whole:,} whole ones."
        )


def _rows(copy: Path) -> Iterator[list[str]]:
    lines = [line for line in copy.read_text("utf-8").splitlines() if not line.startswith("#")]
    return (line.split() or [""] for line in lines or [""])


def _write(copy: Path, rows: list[list[str]]) -> None:
    copy.write_text("".join(" ".join(row) + "\n" for row in rows), "utf-8")
