"""Each named experiment's figure, drawn from stored regrets that follow a known formula.

tests/algos/test_claims.py plays the learners themselves.
"""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, made_up_seed

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.overrides import flatten
from sspreg.experiment.config.sweep import compose
from sspreg.report.figures.rates import slope_in_log

pytestmark = pytest.mark.renders


@pytest.fixture
def figure(cli, monkeypatch):
    """Store `regret(config, seed, episode)` for each job. Return the points and the findings."""

    def run(name, regret, *words, **entry):
        def attempt(batch, keep, progress):
            setup, (seed,), _ = batch
            config = flatten(setup.job.config) | {"b_star": setup.solution.b_star}
            own = {key: figure(config) for key, figure in entry.items()}
            return [made_up_seed(setup, seed, lambda episode: regret(config, seed, episode), **own)]

        monkeypatch.setattr("sspreg.experiment.runner.seeds._attempt", attempt)
        cli("run", f"experiment={name}", "seeds=2", *words, "jobs=1", "out=o")
        assert all(Path(f"o/figure.{suffix}").stat().st_size > 500 for suffix in ("png", "pdf"))
        return pd.read_csv("o/figure.csv"), pd.read_csv("o/findings.csv")

    return run


@pytest.mark.parametrize("name", Catalogue().options("experiment"))
def test_every_experiment_composes(name):
    assert {job.report.figure for job in compose([f"experiment={name}"]).jobs} == {name}


def test_algorithms(figure):
    def regret(config, seed, episode):
        return {"uniform": episode + 10 * seed, "optimal": 0}[config["algo.name"]]

    points, findings = figure("algorithms", regret, "algo=uniform,optimal", "sweep=['env=chain']")
    found = findings.set_index("algorithm")
    assert found["chain of 6"].to_dict() == {"uniform": 10_005, "optimal": 0}
    assert found["chain of 6 margin"]["uniform"] == pytest.approx(12.706 * 5, rel=1e-4)  # t × sem
    uniform = points.query("series == 'uniform'")
    assert (uniform["mean"] == uniform.x + 5).all()


def test_published(figure):
    def regret(config, seed, episode):
        return {"first": 300, "random": 200}[config["algo.ties"]] + (
            config["algo.constants"] == "paper"
        )

    line = "algo=eb_ssp algo.constants=paper,practical algo.ties=random,first"
    row = figure("published", regret, f"sweep=['{line}']")[1].set_index("algorithm").loc["eb_ssp"]
    assert row[["ties=random", "ties=first", "practical"]].tolist() == [201, 301, 200]


def test_minimax_chooses_the_worst_epsilon_on_even_seeds_and_measures_it_on_odd_ones(figure):
    def regret(config, seed, episode):
        by_scale = {2: 3, 3: 100} if seed % 2 else {2: 9, 3: 5}
        return by_scale[config["env.epsilon_scale"]] * math.sqrt(episode)

    line = "episodes=1e4,1e6 env.states=2 env.actions=2 env.b_star=0.25 env.epsilon_scale=2,3"
    points, findings = figure("minimax", regret, f"sweep=['{line}']")
    assert points["mean"].tolist() == [300, 3000]
    assert findings.exponent[0] == pytest.approx(0.5)
    assert findings.iloc[0, -1] == "2.68 to 2.68"  # 3/√((1/16 + 1/4) · 4)


def test_paper_constants(figure):
    def regret(config, seed, episode):
        return min(episode / 20, 5e11) if config["algo.constants"] == "paper" else 70

    line = "env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1"
    _, findings = figure("paper_constants", regret, f"sweep=['{line}']", burn_in=lambda _: 1e11)
    found = findings.set_index("quantity").iloc[:, 0]
    finals = [f"final regret: ulcvi_reduction, {constants}" for constants in ("paper", "practical")]
    assert found[["early regret per episode", *finals]].tolist() == pytest.approx([0.05, 5e11, 70])
    assert (found["predicted level"], found["predicted beginning"]) == (2e11, 4e12)
    assert 2e13 < found["learning begins"] < 3e13  # the first checkpoint past half the early rate
    assert found["the theorem's second term"] == 4.0e11  # 16 · 8 · ln⁶(4e16)


def test_paper_constants_show_when_algorithm_4_knows_its_states(cli):
    line = "algo=ulcvi_reduction,ulcvi_unknown_b algo.constants=paper"
    problem = "env=lower_bound", "env.states=2", "env.actions=2", "env.epsilon=0.1"
    cli("run", "experiment=paper_constants", f"sweep=['{line}']", *problem, "seeds=1", "out=o")
    found = pd.read_csv("o/findings.csv").set_index("quantity").iloc[:, 0]
    assert found["ulcvi_unknown_b: states known"] == "2 of 2"
    assert found["ulcvi_unknown_b: the last of them after"] == "8.9e+09"  # 2L = 1.6e5 ln³(4e16)


def test_adversary(figure):
    def regret(config, seed, episode):
        return episode**0.5 * (3 if config["starts"] == "worst" else 1)

    words = "sweep=['algo=kl_ssp']", "problems=['env=grid starts=given,worst']", "episodes=1e4"
    row = figure("adversary", regret, *words)[1].iloc[0]
    assert row[["given starts", "worst starts", "exponent in K"]].tolist() == pytest.approx(
        [100, 300, 0.5]
    )


def test_horizon(figure):
    def regret(config, seed, episode):
        return config["horizon"] ** {"ulcvi": 0.25, "ucbvi": 2}[config["algo.name"]]

    _, findings = figure("horizon", regret, "horizon=20,60", "sweep=['algo=ulcvi,ucbvi']")
    exponents = findings.set_index("algorithm")["exponent in H"].to_dict()
    assert exponents == pytest.approx({"ulcvi": 0.25, "ucbvi": 2})


def test_the_suite_ranks_a_users_learner_and_counts_stuck_seeds(figure):
    means = {"kl_ssp": (100, 400), "q_learning": (900, 100), "optimist": (1600, 100)}

    def regret(config, seed, episode):
        if episode == 10**9:  # a seed is stuck past 30 times the median
            return [2, 2, {"kl_ssp": 59, "optimist": 61}[config["algo.name"]]][seed]
        return means[config["algo.name"]][config["env.name"] == "shortcut"]

    problems = "problems=['env=lower_bound env.states=1 env.epsilon=0.2','env=shortcut']"
    words = "-cd", EXAMPLES / "algorithms", "algo=kl_ssp,q_learning", "also=optimist", "seeds=3"
    _, findings = figure("suite", regret, problems, *words)
    assert findings.algorithm.tolist() == list(means)
    assert findings["geometric mean"].tolist() == pytest.approx([2, 3, 4])
    assert findings["worst ratio"].tolist() == [4, 9, 16]
    assert findings["stuck at K=1e9"].tolist() == ["0 of 6", "not run", "2 of 6"]


def test_the_suite_counts_unfinished_seeds_apart_from_stuck_ones(figure):
    def regret(config, seed, episode):
        return None if (seed, episode) == (0, 10**9) else 100

    _, findings = figure("suite", regret, "algo=kl_ssp", "problems=['env=shortcut']")
    assert findings["stuck at K=1e9"][0] == "0 of 2, and 1 unfinished"


@pytest.mark.parametrize(("lossless", "ratios"), [("optimal", [0.1, 1]), ("kl_ssp", [1, 10])])
def test_in_the_suite_no_regret_counts_as_b_star_and_the_optimal_policy_is_no_rival(
    figure, lossless, ratios
):
    def regret(config, seed, episode):
        return 0 if config["algo.name"] == lossless else 10 * config["b_star"]

    words = f"algo={lossless},uniform", "problems=['env=shortcut']", "sweep=[]"
    found = figure("suite", regret, *words)[1].set_index("algorithm")["geometric mean"]
    assert found[[lossless, "uniform"]].tolist() == pytest.approx(ratios)


def test_dense_compares_the_worst_epsilon_of_each_learner(figure):
    def regret(config, seed, episode):
        power, worst = {"bernstein_ssp": (1, 3), "ulcvi_reduction": (0.5, 2)}[config["algo.name"]]
        rate = math.sqrt(20 * 4 * episode)  # over √S
        return rate * config["env.states"] ** power / (1 + (config["env.epsilon_scale"] != worst))

    line = "sweep=['algo=ulcvi_reduction,bernstein_ssp env.epsilon_scale=2,3']"
    points, findings = figure("dense", regret, line, "env.states=4,16")
    assert points["mean"].tolist() == pytest.approx([2, 4, 1, 1, 2, 4])
    assert findings["exponent in S"].tolist() == pytest.approx([0.5, 0, 0.5], abs=1e-9)


def test_knowledge(figure):
    def regret(config, seed, episode):
        return 7 if config["algo.b_star"] is None else 100 * config["b_star_factor"]

    points, findings = figure("knowledge", regret)
    assert findings.iloc[:2, 1].tolist() == [100, 7]
    factors = np.array([0.1, 0.3, 1, 3, 10] * 3)
    for name, expected in (("B", 100 * factors), ("T", [100] * 15)):
        wrong = points[points.series.str.contains(f"wrong {name}")]
        assert wrong.x.tolist() == pytest.approx(factors, rel=1e-3)
        assert wrong["mean"].tolist() == pytest.approx(expected, rel=1e-3)
    within = findings.set_index("the learner is given").filter(like="within", axis=0)
    assert (len(findings), len(within)) == (12, 2)
    assert within["cheap tries 0.004"].tolist() == pytest.approx([100 - 1e4 * (1 - 0.7)] * 2)
    assert "from 7 in all 2 seeds for" in Path("o/report.html").read_text("utf-8")
    assert "-2,900 in all 2 seeds for" not in Path("o/report.html").read_text("utf-8")
    assert within["grid 3×4"].isna().all()  # where no policy is faster than the optimal one


def test_bookkeeping(figure):
    counts = {
        "intervals": lambda config: config["episodes"] + 4,
        "plans": lambda config: 5 * int(math.log2(config["episodes"])),
        "horizon": lambda config: 10,
    }
    line = "sweep=['env=chain episodes=8,1024']"
    row = figure("bookkeeping", lambda *_: 1, line, **counts)[1].iloc[0]
    assert row.iloc[1:].tolist() == pytest.approx([1.5, 4, 50 / (36 * math.log(10_280)), 5])


def test_rates(figure):
    # A Bernoulli arm of mean 0.35 beside one of 0.25: Lai and Robbins's rate is Δ/KL.
    rate = 0.1 / (0.35 * math.log(0.35 / 0.25) + 0.65 * math.log(0.65 / 0.75))

    def regret(config, seed, episode):
        return 40 + {"kl_ssp": 2, "kl_ssp_proven": 0.5}[config["algo.name"]] * rate * math.log(
            episode
        )

    problem = "problems=['env=lower_bound env.states=1 env.actions=2 env.epsilon=0.1']"
    _, findings = figure("rates", regret, problem, "algo=kl_ssp,kl_ssp_proven")
    gains = findings.set_index("algorithm").iloc[:, 0].to_dict()
    assert gains == pytest.approx({"kl_ssp": 2, "kl_ssp_proven †": 0.5})


def test_the_ladder_gives_each_steps_regret_and_failures(cli):
    words = "problems=['env=chain env.states=2']", "episodes=100", "seeds=2", "out=o"
    cli("run", "experiment=ladder", *words)
    findings = pd.read_csv("o/findings.csv")
    means = pd.read_csv("o/results.csv").groupby("algorithm").pseudo_regret.mean()
    assert findings["chain of 2"].iloc[[0, -1]].tolist() == pytest.approx(
        means[["printed", "practical"]].tolist()
    )
    assert findings.iloc[0, -1] == "none"
    assert "good_event" in findings.iloc[-1, -1]


def test_the_ladders_last_step_is_one_change_from_the_default():
    *_, before, default = compose(["experiment=ladder", "env=grid"]).jobs
    changed = {key for key in default.algo if default.algo[key] != before.algo[key]}
    assert changed == {"constants", "growth", "repair_from", "repair_gap"}  # none is repaired


@pytest.mark.parametrize("jump_at", [2e7, 2e8, 1e11, 5e13, 5e14])
def test_in_the_rates_one_jump_that_all_seeds_share_is_within_the_interval(jump_at):
    episodes = np.geomspace(1, 1e15, 61)
    rows = np.tile(1000.0 * (episodes >= jump_at), (5, 1))
    found = [slope_in_log(episodes, rows, 1e8 * shift, 1e14 * shift) for shift in (1, 0.1, 10)]
    assert all(abs(moved.value - found[0].value) <= found[0].margin for moved in found)
    assert found[0].margin > 0


def test_a_rate_that_is_still_moving_says_so(figure):
    def regret(config, seed, episode):
        return 5 if config["algo.name"] == "eb_ssp" else 1600 - (40 - math.log(episode)) ** 2

    words = "problems=['env=shortcut']", "algo=kl_ssp,eb_ssp"
    found = figure("rates", regret, *words)[1].set_index("algorithm").iloc[:, 0]
    assert found["kl_ssp"].endswith("not settled")
    assert found["eb_ssp †"] == "flat"
