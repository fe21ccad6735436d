"""Pages of the manual, followed as a newcomer would. Run these with `make test-manual`."""

import os
import shutil
from pathlib import Path

import pytest
from pages import README, ROOT, TUTORIAL, Block, blocks, missing_from, run
from tutorial_notebook import NOTEBOOK

GUIDE = ROOT / "docs/own-figures.md"
PROGRAMS = os.environ.get("SSPREG_INSTALLED")  # the bin folder of an environment with the wheel
pytestmark = pytest.mark.skipif(not PROGRAMS, reason="run `make test-manual`")


def test_the_installed_sspreg_is_not_the_checkouts(tmp_path):
    where = run(Block("python", "import sspreg; print(sspreg.__file__)"), tmp_path, Path(PROGRAMS))
    assert Path(where.strip()).parent != ROOT / "sspreg"


@pytest.mark.parametrize("page", [README, TUTORIAL, GUIDE], ids=lambda page: page.name)
def test_every_command_runs_and_prints_what_is_shown(page, tmp_path):
    printed, outputs = "", 0
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=lambda *_: ["results"])
    for block in blocks(page):
        if block.text.startswith("make run"):  # which needs the checkout, and runs this
            block = Block("bash", "sspreg run")
        if block.kind in ("bash", "python"):
            printed = run(block, tmp_path, Path(PROGRAMS))
        elif block.kind == "text":
            assert missing_from(printed, block.text) is None, printed
            outputs += 1
        elif block.kind == "picture":
            assert (tmp_path / block.text).is_file()
    assert outputs


def test_the_notebook_runs(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert "optimism: fails" in "".join(output.get("text", "") for output in outputs)
