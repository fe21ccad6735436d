import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats
from support import ROOT, summary

import sspreg
from sspreg.report import statistics

FIXTURE = ROOT / "tests/data/release_1/run"
QUICK = "env=chain", "env.states=2", "report.job_plots=false"


def test_intervals_are_scipys():
    rng = np.random.default_rng(0)
    a, b, c = rng.normal(size=7), rng.normal(size=7), 3 * rng.normal(size=4)
    first, second, third = (dict(enumerate(sample)) for sample in (a, b, c))
    for ours, theirs in [
        (statistics.mean(first), stats.ttest_1samp(a, 0)),
        (statistics.difference(first, second), stats.ttest_rel(a, b)),
        (statistics.difference(first, third), stats.ttest_ind(a, c, equal_var=False)),
    ]:
        assert ours.ends == pytest.approx(tuple(theirs.confidence_interval()))


def test_the_slope_and_its_interval():
    x, y = [1, 10, 100, 1000], [2, 7, 19, 70]
    fit = stats.linregress(np.log(x), np.log(y))
    found = statistics.slope(x, [{0: value} for value in y])
    assert found == pytest.approx((fit.slope, fit.stderr * stats.t.ppf(0.975, 2)))
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):  # with two points, the interval is that of the seeds alone
        samples = [dict(enumerate(rng.gamma(9, size=20) * at**0.5)) for at in (1, 100)]
        low, high = statistics.slope([1, 100], samples).ends
        covered += low < 0.5 < high
    assert 0.92 < covered / 400 < 0.98


def test_a_sweeps_report(cli):
    words = "algo=uniform,ulcvi_eager", "episodes=100,1000,10000", "seeds=4"
    cli("run", *words, "-m", *QUICK, "out=o")
    for name in ("comparison", "scaling-episodes"):
        assert Path(f"o/{name}.png").exists()
        assert b"/Type3" not in Path(f"o/{name}.pdf").read_bytes()
    results = pd.read_csv("o/results.csv")
    assert (len(results), results.algorithm[0]) == (24, "ulcvi_eager, episodes=100")
    slopes = pd.read_csv("o/slopes.csv").set_index("algorithm")
    assert slopes.slope_low["uniform"] < 1 < slopes.slope_high["uniform"]
    median = results.query("algo == 'uniform' and K == 10000").pseudo_regret.median()
    assert f"| {median:,.0f} |" in Path("o/summary.md").read_text("utf-8")
    cli("report", "o", "o/algo=uniform,episodes=100", "--out", "again")
    for name in ("results.csv", "summary.md", "summary.tex", "comparison.png"):
        assert Path("again", name).read_bytes() == Path("o", name).read_bytes()


def test_labels_name_just_the_keys_that_differ():
    words = "env.success=0.8,0.9", "algo.constants=paper,practical", "algo.delta=0.1,0.2"
    curves = sspreg.load(sspreg.run(*words, "episodes=5", "seeds=1", "report.job_plots=false"))
    assert set(curves.problem) == {"grid 3×4, success=0.8", "grid 3×4, success=0.9"}
    assert set(curves.algorithm) == {
        f"ulcvi_reduction ({constants}), delta={delta}"
        for constants in ("paper", "practical")
        for delta in (0.1, 0.2)
    }


def test_unfinished_seeds_are_counted_and_left_out_of_the_mean(cli):
    cli("run", *QUICK, "algo=uniform", "episodes=20", "max_steps=560", "seeds=8", "out=o/a")
    cli("run", *QUICK, "algo=optimal", "episodes=20", "checkpoints=2", "seeds=1", "out=o/b")
    cli("report", "o")
    finished = [
        seed["pseudo_regret"] for seed in summary("o/a")["seeds"] if seed["status"] == "complete"
    ]
    assert 0 < len(finished) < 8
    (row,) = (
        line for line in Path("o/summary.md").read_text("utf-8").splitlines() if "uniform" in line
    )
    cells = row.split(" | ")
    assert (cells[4], cells[8]) == (str(8 - len(finished)), "n/a")
    assert float(cells[5].split()[0]) == pytest.approx(np.mean(finished), abs=0.5)


@pytest.mark.parametrize("label", ["=a_b $x^$ 5% & {c}", "_hidden $\\bad$"])
def test_labels_stay_text(cli, label):
    cli("run", "-m", *QUICK, f"label={label}", "episodes=5", "seeds=2", "out=o")
    assert pd.read_csv("o/results.csv").algorithm[0] == "'" * label.startswith("=") + label
    if label.startswith("="):
        assert r"=a\_b \$x\textasciicircum{}\$ 5\% \& \{c\}" in Path("o/summary.tex").read_text()
    ax = sspreg.plot("o", ax=Figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().texts] == [label.replace("$", r"\$")]


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("summary.json", lambda text: text[:100]),
        ("summary.json", lambda text: "[]"),
        ("summary.json", lambda text: text.replace('"steps"', '"stops"')),
        ("regret.csv", lambda text: text[:-30]),
        ("regret.csv", lambda text: text.replace("\n0,1,", "\n0,x,")),
        ("regret.csv", lambda text: ""),
    ],
)
def test_a_damaged_run_is_named_and_skipped(cli, name, damage):
    for folder in ("runs/good", "runs/bad"):
        shutil.copytree(FIXTURE, folder)
    path = Path("runs/bad", name)
    path.write_text(damage(path.read_text("utf-8")), "utf-8")
    assert f"{path} is damaged" in cli("report", "runs", status=1).err
    assert len(pd.read_csv("runs/results.csv")) == 2


def test_a_newer_format_is_refused(cli):
    shutil.copytree(FIXTURE, "new")
    Path("new/summary.json").write_text(json.dumps({"format_version": 2}))
    assert "format_version 2 is newer" in cli("report", "new", status=2).err


def test_the_python_api_on_a_problem_from_arrays():
    problem = sspreg.from_arrays([[[0.5, 0.5], [0.9, 0.1]]], [[2, 2]], name="coin")
    out = sspreg.run("algo=uniform,optimal", "episodes=1e9", "seeds=2", problem=problem, out="o")
    finals = sspreg.load(out).query("episode == 1e9").groupby("algorithm").pseudo_regret.mean()
    assert finals.to_dict() == pytest.approx(
        {"optimal": 0, "uniform": 1e9 * (2 / 0.3 - 4)}, rel=1e-3
    )
    ax = sspreg.plot(out, ax=Figure().add_subplot())
    assert ax.get_title() == "coin"
    assert ax.lines[1].get_ydata()[-1] == pytest.approx(finals["uniform"])
