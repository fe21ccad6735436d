"""What can be chosen at report time: names, the axis, a quantile, colours and table.tex."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT

import sspreg

AWKWARD = "<script>$x$ a|b & 100%"
SWEEP = "episodes=60", "seeds=4"


def plotted(folder, **keys):
    return {
        line.get_label(): line
        for line in sspreg.plot(folder, ax=Figure().add_subplot(), **keys).lines
    }


def test_a_learner_is_renamed_by_flag_key_or_argument_and_table_tex_compiles(cli):
    cli(
        "run",
        "-m",
        "algo=kl_ssp,uniform",
        "env=grid,chain",
        *SWEEP,
        "report.name.uniform=a, b",
        "out=o",
    )
    assert "& kl\\_ssp & a, b \\\\" in Path("o/table.tex").read_text()
    assert set(sspreg.summary("o", name={"kl_ssp": "K"}).algorithm) == {"K", "uniform"}
    assert "Did you mean 'kl_ssp'" in cli("report", "o", "--name", "klssp=K", status=2).err
    assert "LEARNER=TEXT" in cli("report", "o", "--name", "kl_ssp", status=2).err
    assert AWKWARD in cli("report", "o", "--name", f"kl_ssp={AWKWARD}").out
    header, *rows = [
        r.split(" & ") for r in Path("o/table.tex").read_text().splitlines() if " & " in r
    ]
    assert header[1] == r"\textless{}script\textgreater{}\$x\$ a\textbar{}b \& 100\%"
    assert [["textbf" in cell for cell in row] for row in rows] == [[False, True, False]] * 2
    if shutil.which("pdflatex"):
        Path("p.tex").write_text(
            r"\documentclass{article}\begin{document}\input{o/table}\end{document}"
        )
        done = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "p.tex"], capture_output=True
        )
        assert done.returncode == 0, done.stdout


def test_steps_on_the_axis_and_a_quantile():
    out = sspreg.run(*SWEEP, algo="uniform")
    curves = sspreg.load(out)
    finals = curves.query("episode == 60")
    assert plotted(out, quantile=0.75)["uniform"].get_ydata()[-1] == finals.pseudo_regret.quantile(
        0.75
    )
    assert sspreg.summary(out, quantile=0.75)["quantile"][0] == finals.pseudo_regret.quantile(0.75)
    x, y = plotted(out, x="steps")["uniform"].get_xydata()[-1]
    assert x == finals.steps.min()
    by_seed = [np.interp(x, own.steps, own.pseudo_regret) for _, own in curves.groupby("seed")]
    assert y == pytest.approx(np.mean(by_seed))
    with pytest.raises(sspreg.InputError, match="draws against episodes"):
        plotted(out, x="steps", divide="log")


def test_no_two_curves_share_a_colour_and_a_built_in_learner_keeps_its_own():
    alone = plotted(sspreg.run(*SWEEP, algo="kl_ssp", seeds=1))["kl_ssp"].get_color()
    plan = {"plan": lambda self, experience, now: sspreg.Plan(None)}
    mine = [type(f"A{n}", (sspreg.Planner,), plan) for n in range(20)]
    lines = plotted(
        sspreg.run(*SWEEP, algo=[*mine, "kl_ssp", "kl_ssp_proven"], seeds=1, episodes=2)
    )
    assert len({line.get_color() for line in lines.values()}) == 22
    assert lines["kl_ssp"].get_color() == alone


@pytest.mark.renders
@pytest.mark.parametrize("release", [1, 2, 3])
def test_each_releases_runs_get_the_page_and_the_new_figures(cli, release):
    stored = ROOT / f"tests/data/release_{release}/run"
    cli("report", stored, "--x", "steps", "--quantile", "0.9", "--out", "r")
    page = Path("r/report.html").read_text("utf-8")
    assert "In the last" in page
    assert "best guess in" not in page
    assert "The runs were played by sspreg 0." in page
    assert 0 < page.count("data:image/png") == page.count("<figcaption>")
    assert "textbf" in Path("r/table.tex").read_text()
