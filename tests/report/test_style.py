"""How plots look: whatever the user's matplotlib settings are, and in any script."""

import re
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv, to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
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


def test_a_few_curves_have_different_hues(cli):
    cli("run", "-m", "algo=ulcvi_reduction,bernstein_ssp,kl_ssp", "episodes=9", "seeds=1", "out=o")
    colours = set(re.findall('color: (#.{6})">●', Path("o/report.html").read_text("utf-8")))
    hues = sorted(rgb_to_hsv(to_rgb(colour))[0] for colour in colours - {"#000000"})
    assert len(hues) == 3
    assert min(np.diff(hues)) > 0.1


@pytest.mark.fonts
@pytest.mark.parametrize(("label", "is_installed"), [("⌖", True), ("\U00010f30", False)])
def test_another_script_gets_an_installed_font_or_a_warning(cli, label, is_installed):
    """matplotlib ships a font with ⌖, which stands in for one that the system has."""
    printed = cli("run", f"label={label}", "env=chain", "episodes=9", "seeds=1", "out=o").out
    assert (f"No installed font has the letters {label}" in printed) != is_installed
    assert (b"STIX" in Path("o/regret.pdf").read_bytes()) == is_installed


@pytest.mark.renders
@pytest.mark.parametrize(
    "keys", ["label=東京" + "大阪" * 40, "report.metric=cost label=" + "W" * 200]
)
def test_nothing_is_clipped(cli, keys):
    words = "-m env=chain,lower_bound episodes=1e9 seeds=2 checkpoints=9 report.band=median"
    cli("run", *words.split(), *keys.split(), "out=o")
    for file in Path("o").rglob("*.png"):
        pixels = imread(file)
        assert min(edge.min() for edge in (pixels[[0, -1]], pixels[:, [0, -1]])) == 1, file
