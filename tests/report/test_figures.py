"""Each named experiment, cut down, through the same runner and report as `make figures`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES

import sspreg
from sspreg.config.catalogue import Catalogue
from sspreg.config.sweep import compose
from sspreg.report.claims.minimax import worst_case
from sspreg.report.claims.suite import _stuck


@pytest.fixture
def figure(cli):
    def run(name, *words):
        cli("run", f"experiment={name}", *words, "out=o")
        assert all(Path(f"o/figure.{suffix}").stat().st_size > 500 for suffix in ("png", "pdf"))
        return pd.read_csv("o/figure.csv"), pd.read_csv("o/findings.csv")

    return run


@pytest.mark.parametrize("name", Catalogue().options("experiment"))
def test_every_experiment_composes(name):
    assert {job.report.figure for job in compose([f"experiment={name}"]).jobs} == {name}


def test_algorithms(figure):
    _, findings = figure(
        "algorithms", "algo=ulcvi_eager,uniform,optimal", "episodes=500", "seeds=3"
    )
    regret = findings.set_index("algorithm").filter(regex="(?<! margin)$")
    assert regret.shape == (3, 6)
    assert (regret.loc["optimal"] == 0).all()
    assert (regret.loc["ulcvi_eager"] < regret.loc["uniform"]).all()


def test_published(figure):
    line = "algo=bernstein_ssp,psrl_ssp algo.constants=paper,practical"
    points, _ = figure("published", f"sweep=['{line}']", "seeds=4")
    paper = points.query("panel == 'paper'").set_index("series")["mean"]
    assert paper.to_dict() == pytest.approx({"bernstein_ssp": 95_721, "psrl_ssp": 547}, rel=0.4)


def test_minimax(figure):
    sizes = "episodes=1e4,1e6,1e8 env.states=2 env.actions=2"
    control = f"algo=uniform {sizes} env.epsilon=0.5 seeds=4"
    learner = f"algo=ulcvi_reduction {sizes} env.epsilon_scale=1.3,2,3,5 seeds=24"
    points, findings = figure("minimax", f"sweep=['{control}','{learner}']")
    exponents = findings.set_index("algorithm").exponent
    assert 0.95 < exponents["uniform"] < 1.05
    assert 0.4 < exponents["ulcvi_reduction"] < 0.6  # wider than the full figure's, for its noise
    assert (points["mean"] > (0.25 * 4 * points.x) ** 0.5 / 32).all()


def test_the_worst_case_is_chosen_and_measured_on_different_seeds():
    class Stub:
        unfinished = 0

        def __init__(self, *finals):
            self.finals = lambda _: dict(enumerate(finals))

    assert worst_case([Stub(9, 1), Stub(5, 100)]) == {1: 1}


def test_paper_constants(figure):
    line = "env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1"
    row = figure("paper_constants", f"sweep=['{line}']", "seeds=2")[1].iloc[0]
    assert 0.1 / 3 <= row["early regret per episode"] <= 0.2 / 3
    assert 1 / 5 < row["learning begins"] / row["predicted"] < 5


def test_horizon(figure):
    _, findings = figure("horizon", "horizon=20,2000", "seeds=4")
    exponents = findings.query("setting.str.contains('paper')").set_index("algorithm")
    assert exponents["exponent in H"]["ulcvi, trimmed"] < 0.3
    assert exponents["exponent in H"]["ucbvi"] > 1


def test_the_suite_ranks_a_users_learner_and_counts_stuck_seeds(figure):
    problems = "problems=['env=lower_bound env.states=1 env.epsilon=0.2','env=shortcut']"
    words = "-cd", EXAMPLES / "algorithms", "algo=kl_ssp,q_learning", "also=optimist", "seeds=3"
    points, findings = figure("suite", problems, *words)
    means = points.query("x == 1e4").pivot(index="panel", columns="series", values="mean")
    ratios = means.div(means.min(axis=1), axis=0)
    findings = findings.set_index("algorithm")
    assert findings["geometric mean"].to_dict() == pytest.approx((ratios.prod() ** 0.5).to_dict())
    assert findings["worst ratio"].to_dict() == pytest.approx(ratios.max().to_dict())
    assert findings["geometric mean"].is_monotonic_increasing
    stuck = findings["stuck at K=1e9"]
    assert (stuck["kl_ssp"], stuck["q_learning"], stuck["optimist"][-4:]) == (
        "0 of 6",
        "not run",
        "of 6",
    )


def test_the_suite_does_not_take_the_optimal_policy_for_the_best_learner(figure):
    words = "algo=optimal,uniform", "problems=['env=shortcut']", "sweep=[]", "seeds=2"
    ratios = figure("suite", *words)[1].set_index("algorithm")["worst ratio"]
    assert ratios["optimal"] < 0.1 < ratios["uniform"] == 1


def test_a_learner_with_no_regret_leaves_the_suite_finite():
    class First(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(np.zeros(self.briefing.states, int))

    words = "experiment=suite", "problems=['env=shortcut']", "sweep=[]", "seeds=2", "jobs=1"
    out = sspreg.run(*words, algo=[First, "uniform"])
    ratios = pd.read_csv(out / "findings.csv").set_index("algorithm")["geometric mean"]
    regret = sspreg.summary(out).set_index("algorithm")["mean"]["uniform"]
    assert ratios.to_dict() == pytest.approx({"First": 1, "uniform": regret / 60})  # B* is 60


def test_dense(figure):
    points, _ = figure("dense", "env.states=4,8", "env.seed=0,1", "episodes=1e4")
    theirs, ours, ratio = points["mean"].to_numpy().reshape(2, 3, 2).transpose(1, 0, 2)
    assert ratio == pytest.approx(theirs / ours)


def test_knowledge(figure):
    points, findings = figure("knowledge", "seeds=2", "episodes=300")
    assert len(findings) == 10
    wrong = points[points.series.str.contains("wrong")]
    assert wrong.x.tolist() == pytest.approx([0.1, 0.3, 1, 3, 10] * 4, rel=1e-3)


def test_bookkeeping(figure):
    points, findings = figure("bookkeeping", "episodes=1e3,1e9", "seeds=2")
    assert (findings["most plans ÷ bound"] < 1).all()
    assert points.query("panel != 'plans' and x == 1e9")["mean"].between(1, 1.001).all()


def test_a_seed_is_stuck_past_thirty_times_the_median():
    class Stub:
        unfinished, total = 1, 6

        def finals(self, _):
            return dict(enumerate([1, 2, 2, 59, 61]))

    assert _stuck([Stub()]) == "1 of 6, and 1 unfinished"


def test_rates(figure):
    words = "algo=kl_ssp,kl_ssp_proven", "seeds=6"
    problem = "problems=['env=lower_bound env.states=1 env.actions=10 env.epsilon=0.1']"
    gains = figure("rates", problem, *words)[1].set_index("algorithm").iloc[:, 0]
    assert 0.5 < gains["kl_ssp"] < 1.3
    assert gains["kl_ssp_proven †"] < 0.5
