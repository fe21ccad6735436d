"""The user's matplotlib settings."""

import re
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.colors import rgb_to_hsv, to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
from support import python

import sspreg
from sspreg.report.plots import fonts, style
from sspreg.report.plots.frames import QuickLayout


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
@pytest.mark.parametrize("is_installed", [True, False])
def test_another_script_gets_an_installed_font_or_a_warning(cli, monkeypatch, is_installed):
    """matplotlib ships a font with ⌖, which stands in for one that the system has."""
    stix = [font_manager.findfont("STIXGeneral")] * is_installed
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: stix)
    fonts._family_with.cache_clear()
    printed = cli("run", "label=⌖", "env=chain", "episodes=9", "seeds=1", "out=o").out
    fonts._family_with.cache_clear()
    assert ("No installed font has the letters ⌖" in printed) != is_installed
    assert (b"STIXGeneral" in Path("o/regret.pdf").read_bytes()) == is_installed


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


@pytest.mark.fonts
def test_a_damaged_copy_of_the_font_is_not_used(cli, monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(mpl, "get_cachedir", lambda: tmp_path)
    assert fonts.own_font.__wrapped__() == fonts.OWN
    font_manager.fontManager.ttflist.pop()
    (file,) = tmp_path.glob("*.ttf")
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / file.name).write_bytes(b"damaged")
    monkeypatch.setattr(mpl, "get_cachedir", lambda: tmp_path / "other")
    assert fonts.own_font.__wrapped__() == fonts.WHOLE
    cli("run", "env=chain", "episodes=9", "seeds=1", "out=o")
    assert "findfont" not in caplog.text


@pytest.mark.parametrize("is_log", [False, True])
def test_a_quick_panels_ticks_stand_at_their_values(is_log):
    with style.styled():
        figure, axes = style.panels(3, columns=2, quick=True)
        for size, ax in zip((40, 700, 2000), axes, strict=True):
            style.line(ax, [2, size], [3, 7 * size], "a line", color="black")
            style.scale(ax, "x", is_log)
            style.scale(ax, "y", is_log)
        layout = QuickLayout(figure, [])
        layout.execute()
    for frame in layout.frames:
        to_data = figure.transFigure + frame.ax.transData.inverted()
        for axis, ticks in enumerate((frame.across, frame.up)):
            shown = [float(text.get_text().replace(",", "")) for text in ticks.values()]
            places = [to_data.transform(text.get_position())[axis] for text in ticks.values()]
            assert places == pytest.approx(shown, abs=1e-6)
            assert len(shown) > 1
