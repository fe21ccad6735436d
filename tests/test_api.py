"""Running and reading experiments from Python."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import RUN

import sspreg


@pytest.mark.usefixtures("small_table")
def test_python_takes_classes_and_keywords_and_gives_a_summary():
    class Coin(sspreg.Planner):
        def __init__(self, briefing, rng, far=0):
            super().__init__(briefing, rng)
            self.far = far

        def plan(self, experience, now):
            return sspreg.Plan(np.array([self.far, 0]))

    out = sspreg.run(*RUN[1:3], algo=Coin, far=[0, 1], episodes=1e6, seeds=3, jobs=1)
    table = sspreg.summary(out).set_index("algorithm")
    assert (
        table["mean"].to_dict()
        == table.minus_best.to_dict()
        == {"Coin, far=0": 0, "Coin, far=1": 3e6}
    )
    assert (table.episodes.tolist(), table.seeds.tolist()) == ([10**6] * 2, [3] * 2)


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


def test_the_summary_has_the_mean_the_median_and_the_worst_of_the_seeds():
    out = sspreg.run("env=chain", "env.states=2", algo="uniform", episodes=20, seeds=5, jobs=1)
    finals, row = sspreg.load(out).query("episode == 20").pseudo_regret, sspreg.summary(out).iloc[0]
    expected = finals.mean(), finals.median(), finals.max()
    assert (row["mean"], row["median"], row["worst"]) == pytest.approx(expected)
