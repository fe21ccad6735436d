from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, summary

import sspreg
from sspreg import Plan

FOLDER = EXAMPLES / "algorithms"


@pytest.mark.parametrize("name", ["optimist", "hoeffding", "sarsa", "compiled_sarsa"])
def test_the_examples_keep_the_contract(name):
    assert sspreg.check_learner(name, config_dir=FOLDER) is None


def test_the_example_planner_finishes_the_chain(cli):
    cli("run", "-cd", FOLDER, "algo=optimist", "env=chain", "seeds=2", "jobs=1", "out=o")
    assert summary("o")["status"] == "complete"


def test_the_contract_check_finds_a_planner_that_a_cheap_loop_fools():
    source = (FOLDER / "optimist.py").read_text().replace("change > 1e-3", "change > 0.06")
    exec(source, module := {"__name__": "hasty"})
    with pytest.raises(
        sspreg.LearnerError, match=r"chain of 3: .* goes round a loop: .* action 0 in state 0"
    ):
        sspreg.check_learner(module["Optimist"])


def test_the_docs_show_the_tested_example():
    page = (EXAMPLES.parent / "docs/own-algorithms.md").read_text("utf-8")
    for name in ("optimist.py", "algo/optimist.yaml"):
        assert (FOLDER / name).read_text("utf-8") in page


def test_the_examples_learn_in_a_sweep(cli):
    words = "algo=optimist,hoeffding,sarsa,uniform", "env=random_mdp", "episodes=500", "seeds=2"
    cli("run", "-m", "--config-dir", FOLDER, *words, "out=o")
    means = pd.read_csv("o/results.csv").groupby("algo").pseudo_regret.mean()
    assert (means.drop("uniform") < 0.5 * means["uniform"]).all()


def test_a_problem_generator_of_ones_own(cli):
    Path("env").mkdir()
    Path("env/coin.yaml").write_text("_target_: my_coin.coin\nheads: 0.5")
    body = "return sspreg.from_arrays([[[1 - heads, heads]]], [[1]])"
    Path("my_coin.py").write_text(f"import sspreg\ndef coin(heads):\n    {body}\n")
    assert (
        '"optimal_cost": 4.0'
        in cli("solve", "-cd", ".", "env=coin", "env.heads=0.25", "--json").out
    )


def test_a_planner_leaps_and_a_finite_horizon_learner_runs_alone(cli):
    cli(
        "run",
        "-cd",
        FOLDER,
        "algo=optimist",
        "env=lower_bound",
        "episodes=1e12",
        "seeds=1",
        "out=a",
    )
    cli("run", "-cd", FOLDER, "algo=hoeffding", "horizon=9", "episodes=50", "seeds=1", "out=b")
    assert summary("a")["seeds"][0]["steps"] == 10**12
    assert summary("b")["seeds"][0]["intervals"] == 50


@pytest.mark.parametrize(
    ("name", "kind", "body", "message"),
    [
        (
            "raises",
            "Planner",
            "def plan(self, *_):\n        return 1 / 0",
            "line 4: ZeroDivisionError",
        ),
        (
            "invalid",
            "Planner",
            "def plan(self, *_):\n        return Plan([9] * 11)",
            "line 3: invalid action 9",
        ),
        (
            "inner",
            "FiniteHorizonLearner",
            "def plan(self, *_): return None",
            "line 3: plan() must return a Plan",
        ),
        (
            "acts",
            "Agent",
            "def act(self, s): return -1\n    def observe(self, *_): pass",
            "line 3: invalid action -1",
        ),
    ],
)
def test_a_fault_names_the_users_line_and_stops_no_other_job(cli, name, kind, body, message):
    Path("algo").mkdir()
    Path(f"{name}.py").write_text(f"from sspreg import *\nclass Mine({kind}):\n    {body}\n")
    Path("algo/mine.yaml").write_text(f"_target_: {name}.Mine")
    words = "-cd", ".", "algo=mine,uniform", "episodes=9", "seeds=2"
    assert f"{name}.py, {message}" in cli("run", "-m", *words, "out=o", status=1).err
    assert "Traceback" in Path("o/algo=mine/run.log").read_text()
    assert summary("o/algo=uniform")["status"] == "complete"
    assert Path("o/comparison.png").exists()


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("algo/uniform.yaml", "", "exists already"),
        ("mine.yaml", "", "Move"),
        ("algo/mine.yaml", "a: [", "Cannot read the config"),
        ("algo/mine.yaml", "bonus: 1", "_target_"),
        ("algo/mine.yaml", "_target_: nowhere.Mine", "No module named 'nowhere'"),
        ("algo/mine.yaml", "_target_: sspreg.SSP", "must be a subclass"),
        ("algo/mine.yaml", "_target_: optimist.Optimist\nbonos: 1", "bonos"),
    ],
)
def test_bad_configs(cli, file, content, message):
    Path("algo").mkdir()
    Path(file).write_text(content)
    assert message in cli("run", "-cd", ".", "-cd", FOLDER, "algo=mine", status=2).err


def unseeded(self, seen):
    return Plan(np.random.default_rng().integers(self.briefing.actions), horizon=3, intervals=1)


def any_action(self):
    return self.rng.integers(self.briefing.actions)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (lambda self, seen: Plan(np.ones(self.briefing.states, int)), "invalid action 1"),
        (lambda self, seen: Plan(any_action(self) * 1.0), "integers"),
        (lambda self, seen: Plan(any_action(self), visit_limits=np.ones(99)), "visit_limits"),
        (lambda self, seen: Plan(any_action(self), episodes=0), "positive integer"),
        (lambda self, seen: Plan(any_action(self), layer_ends=np.array([0])), "increasing"),
        (lambda self, seen: Plan(0 * any_action(self)), "finished only"),
        (unseeded, "two results"),
        (lambda self, seen: seen.visits.fill(1) or Plan(None, episodes=1), "altered"),
        (lambda self, seen: seen.count.fill(0) or Plan(None, episodes=1), "altered"),
    ],
)
def test_the_contract_check_finds_faults(plan, message):
    class Faulty(sspreg.Planner):
        def plan(self, experience, now):
            return plan(self, experience)

    with pytest.raises(sspreg.LearnerError, match=message):
        sspreg.check_learner(Faulty)


def test_a_learner_declares_which_of_its_figures_are_costs():
    class Spender(sspreg.Planner):
        cost_figures = ("spent", "b_star*")

        def plan(self, experience, now):
            return Plan(None)

        def details(self, episodes):
            return {"spent": 0.5, "b_star_guess": 1.0, "tries": 0.5}

    (seed,) = summary(sspreg.run("env.cost=8", algo=Spender, episodes=5, seeds=1, jobs=1))["seeds"]
    assert (seed["spent"], seed["b_star_guess"], seed["tries"]) == (4, 8, 0.5)


@pytest.mark.parametrize("value", ["inf", "nan"])
def test_a_key_that_could_not_be_stored_is_refused_before_any_folder_is_made(cli, value):
    words = "run", "-cd", EXAMPLES / "algorithms", "algo=sarsa", f"algo.epsilon={value}", "out=o"
    assert f"algo.epsilon must be a finite number, not {value}" in cli(*words, status=2).err
    assert not Path("o").exists()
