"""What a report calls its problems and learners."""

import json
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import summary

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


def test_labels_name_the_constants_that_depart(cli, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        Figure,
        "savefig",
        lambda figure, *_, **__: drawn.append(figure.axes[0].lines[-1].get_label()),
    )
    printed = cli(
        "run", *QUICK, "algo=bernstein_ssp", "algo.constants=paper", "algo.root_term=1", "out=o"
    )
    assert "bernstein_ssp (changed paper constants), root_term=1" in printed.out
    assert set(drawn) == {"bernstein_ssp (changed paper constants), root_term=1"}
    stored = summary("o")
    del stored["departs"], stored["learner"]  # as in the first release
    Path("o/summary.json").write_text(json.dumps(stored))
    assert (
        sspreg.summary("o").algorithm[0] == "bernstein_ssp (changed paper constants), root_term=1"
    )


def test_labels_name_just_the_keys_that_differ():
    words = "env.success=0.8,0.9", "algo.constants=paper,practical", "algo.delta=0.1,0.2"
    curves = sspreg.load(sspreg.run(*words, "episodes=5", "seeds=1"))
    assert set(curves.problem) == {"grid 3×4, success=0.8", "grid 3×4, success=0.9"}
    assert set(curves.algorithm) == {
        f"ulcvi_reduction ({constants}), delta={delta}"
        for constants in ("paper", "practical")
        for delta in (0.1, 0.2)
    }


@pytest.mark.parametrize("label", ["=a_b $x^$ 5% & {c}", "_hidden $\\bad$"])
@pytest.mark.renders
def test_labels_stay_text(cli, label):
    cli("run", "-m", *QUICK, f"label={label}", "episodes=5", "seeds=2", "out=o")
    assert pd.read_csv("o/results.csv").algorithm[0] == "'" * label.startswith("=") + label
    if label.startswith("="):
        assert r"=a\_b \$x\textasciicircum{}\$ 5\% \& \{c\}" in Path("o/summary.tex").read_text()
    ax = sspreg.plot("o", ax=Figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().texts] == [label.replace("$", r"\$")]
