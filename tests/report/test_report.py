"""The report on a sweep, and on damaged runs."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, summary

QUICK = "env=chain", "env.states=2"
FIXTURE = ROOT / "tests/data/release_1/run"


@pytest.mark.fonts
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


@pytest.mark.renders
def test_unfinished_seeds_are_counted_and_leave_no_mean(cli):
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
    assert cells[5:8] == ["n/a"] * 3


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
