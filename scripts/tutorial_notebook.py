"""Write examples/tutorial.ipynb from docs/tutorial.md, and renew the tutorial's pictures."""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from pages import ROOT, TUTORIAL, Block, blocks, run

NOTEBOOK = ROOT / "examples/tutorial.ipynb"
_SET_UP = """\
# Work in a new folder, with the sspreg that is installed beside this kernel.
import os
import sys
import tempfile
from pathlib import Path

from IPython.display import Image

os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
os.chdir(tempfile.mkdtemp(prefix="sspreg-tutorial-"))
print(f"The results go to {Path.cwd()}")"""


def notebook() -> str:
    """Return the tutorial as a notebook with no outputs."""
    opening, *rest = (block for block in blocks(TUTORIAL) if block.kind != "text")
    introduction, heading, section = opening.text.partition("\n\n## ")
    first = Block("prose", introduction), Block("python", _SET_UP)
    parts = [*first, Block("prose", heading.lstrip() + section), *rest]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    content = {
        "cells": [_cell(block) | {"id": f"cell-{place}"} for place, block in enumerate(parts)],
        "metadata": {"kernelspec": kernel, "language_info": {"name": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(content, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def _cell(block: Block) -> dict[str, Any]:
    if block.kind == "prose":
        text = re.sub(r"]\((?!\.\./|http)", "](../docs/", block.text)
        return {"cell_type": "markdown", "metadata": {}, "source": text.splitlines(keepends=True)}
    forms = {"bash": "%%bash\n{}", "python": "{}", "picture": 'Image("{}", width=720)'}
    source = forms[block.kind].format(block.text).splitlines(keepends=True)
    empty: dict[str, Any] = {"execution_count": None, "metadata": {}, "outputs": []}
    return {"cell_type": "code", "source": source} | empty


def renew_pictures() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for block in blocks(TUTORIAL):
            if block.kind == "bash":
                run(block, Path(folder), Path(sys.executable).parent)
            elif block.kind == "picture":
                shutil.copy(Path(folder, block.text), TUTORIAL.parent / block.copy)


if __name__ == "__main__":
    NOTEBOOK.write_text(notebook(), "utf-8")
    renew_pictures()
