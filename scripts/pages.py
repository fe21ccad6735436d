"""Reading a page of the manual as a list of blocks, and running its commands."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"

# A picture's title is the file that the page's commands write, and of which it is a copy.
_BLOCK = re.compile(
    r'^```(?P<language>\w+)\n(?P<code>.*?)^```$|^!\[[^]]*]\((?P<copy>\S+) "(?P<file>[^"]+)"\)$',
    re.MULTILINE | re.DOTALL,
)


class Block(NamedTuple):
    kind: str  # "prose", "picture", or the language of a code block; "text" is shown output
    text: str  # for a picture, the file that is written
    copy: str = ""  # where the page keeps a picture


def blocks(page: Path) -> list[Block]:
    text, found, end = page.read_text("utf-8"), [], 0
    for match in _BLOCK.finditer(text):
        found.append(Block("prose", text[end : match.start()].strip()))
        if match["language"]:
            found.append(Block(match["language"], match["code"].strip("\n")))
        else:
            found.append(Block("picture", match["file"], match["copy"]))
        end = match.end()
    found.append(Block("prose", text[end:].strip()))
    return [block for block in found if block.text]


def run(block: Block, folder: Path, programs: Path) -> str:
    """Run a block of bash or Python in `folder`, and return what it prints.

    `programs` is the bin folder of the environment to use. The terminal is 88 columns wide.
    """
    command = {"bash": ["bash", "-ec"], "python": ["python", "-c"]}[block.kind]
    variables = os.environ | {"PATH": f"{programs}:{os.environ['PATH']}", "COLUMNS": "88"}
    done = subprocess.run(
        [*command, block.text], cwd=folder, env=variables, capture_output=True, encoding="utf-8"
    )
    if done.returncode:
        raise RuntimeError(f"{block.text}\n{done.stderr}")
    return done.stdout


def missing_from(printed: str, shown: str) -> str | None:
    """Return the first part of `shown` that was not printed in its place. A … skips any text."""
    rest = " ".join(printed.split())
    for part in filter(None, (" ".join(part.split()) for part in shown.split("…"))):
        _, found, rest = rest.partition(part)
        if not found:
            return part
    return None
