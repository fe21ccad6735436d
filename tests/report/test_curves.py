"""Curves and their bands."""

import pytest
from matplotlib.figure import Figure

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


@pytest.mark.renders
def test_the_median_and_single_seeds(cli):
    cli("run", *QUICK, "algo=uniform", "seeds=5", "out=o")
    finals = sspreg.load("o").query("episode == 20").pseudo_regret
    ax = sspreg.plot("o", ax=Figure().add_subplot(), band="median")
    assert ax.lines[0].get_ydata()[-1] == finals.median()
    outline = ax.collections[0].get_paths()[0].vertices
    at_the_end = outline[outline[:, 0] == 20, 1]
    assert [at_the_end.min(), at_the_end.max()] == pytest.approx(finals.quantile([0.1, 0.9]))
    ax = sspreg.plot("o", ax=Figure().add_subplot(), band="seeds")
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx([*finals, finals.mean()])
