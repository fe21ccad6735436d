"""The user's matplotlib settings."""

from pathlib import Path

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure
from support import python

import sspreg


@pytest.mark.renders
def test_a_matplotlibrc_changes_no_file_but_does_change_plot(cli):
    words = "run", "episodes=9", "seeds=2", "jobs=1"
    cli(*words, "out=plain")
    with mpl.rc_context({"image.origin": "lower", "axes.facecolor": "k", "lines.linewidth": 7}):
        cli(*words, "out=styled")
        assert sspreg.plot("styled", ax=Figure().add_subplot()).lines[0].get_linewidth() == 7
    for name in ("visits.png", "regret.png"):
        assert Path("plain", name).read_bytes() == Path("styled", name).read_bytes()


@pytest.mark.slow
def test_jupyters_backend_need_not_be_installed():
    python("-m", "sspreg", "solve", "out=o", MPLBACKEND="module://matplotlib_inline.backend_inline")
    python("-m", "sspreg", "solve", "out=o", MPLBACKEND="inline")
    assert Path("o/solution.png").exists()
