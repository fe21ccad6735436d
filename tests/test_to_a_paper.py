"""Explaining a run, repeating it, tuning a learner, and reports for print."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import EXAMPLES, play, summary

import sspreg
from sspreg.config.catalogue import Catalogue
from sspreg.problem.policies import policy_cost
from sspreg.report import style
from sspreg.report.tables import Table

TABLE = """state,action,next_state,probability,cost
=a,near,goal,0.5,1
=a,near,=a,0.5,1
=a,far,"b,
c",1,3
"b,
c",on,goal,1,2
"""
RUN = "run", "env=table", "env.path=t.csv", "episodes=200", "seeds=3", "jobs=1"
QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1", "report.job_plots=false"


@pytest.fixture(autouse=True)
def _table():
    Path("t.csv").write_text(TABLE)


def test_pairs_add_up_and_the_final_policy_has_its_exact_cost(cli):
    printed = cli(*RUN, "algo=uniform", "out=o").out
    cli(*RUN, "algo=uniform", "seeds=4", "out=o")  # which reads the names back
    pairs = pd.read_csv("o/pairs.csv")
    assert list(pairs) == ["seed", "state", "action", "visits", "gap", "pseudo_regret"]
    assert pairs.query("seed == 0").set_index(["state", "action"]).gap.to_dict() == {
        ("'=a", "far"): 3,
        ("'=a", "near"): 0,
        ("b,\nc", "on"): 0,
    }
    for seed in summary("o")["seeds"]:
        own = pairs[pairs.seed == seed["seed"]]
        assert (own.visits.sum(), own.pseudo_regret.sum()) == (seed["steps"], seed["pseudo_regret"])
        assert seed["final_policy_cost"] == pytest.approx(4)  # J = (1 + J/2)/2 + 5/2
    assert "Most regret came from 'far' in '=a' (100%)" in printed


@pytest.mark.parametrize(("policy", "cost"), [([1, 0], 5), ([0, 0], 2)])
def test_the_cost_of_a_fixed_policy(policy, cost):
    class Fixed(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(np.array(policy))

    out = sspreg.run(*RUN[1:], algo=Fixed)
    assert summary(out)["seeds"][0]["final_policy_cost"] == pytest.approx(cost)


def test_an_improper_policy_has_no_cost_and_linear_seeds_are_flagged(capsys):
    class Idle(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(None if now.steps < 1 else np.zeros(2, int), visit_limits=np.ones(4))

    out = sspreg.run(*QUICK, algo=Idle, max_steps=500)
    assert [seed["final_policy_cost"] for seed in summary(out)["seeds"]] == [None, None]

    class Unlucky(sspreg.Planner):
        def plan(self, experience, now):
            wrong = now.episodes == 0 or self.rng.bit_generator.seed_seq.entropy == 1
            return sspreg.Plan(np.array([int(wrong), 0]), episodes=1)

    out = sspreg.run(*RUN[1:], algo=Unlucky)
    for printed in (capsys.readouterr().err, (out / "diagnosis.md").read_text("utf-8")):
        assert "seed 1 is far above the median of 3, up to 600" in printed
        assert "seed 1 is still linear" in printed


@pytest.mark.parametrize(
    "line",
    [
        "env.rows=15 env.cols=15 algo=q_learning episodes=50",
        "algo=ulcvi horizon=8 terminal_cost=3 episodes=300",
        "env=lower_bound env.b_star=2 algo=uniform horizon=4 episodes=300",
    ],
)
def test_pairs_add_up_on_a_large_problem_and_with_a_horizon(line):
    (result,) = play(line, 1)
    rows = [row.split(",") for row in result.rows["pairs.csv"].splitlines()]
    assert sum(float(row[5]) for row in rows) == pytest.approx(result.summary["pseudo_regret"])
    assert sum(int(row[3]) for row in rows) == result.summary["steps"]
    assert (len(rows) == 501) == (rows[-1][1] == "(all others)") == ("rows=15" in line)


def files(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for n in ("regret", "pairs")
        for p in Path(folder).rglob(f"{n}.csv")
    }


@pytest.mark.parametrize("words", [(), ("-m", "algo=kl_ssp,eb_ssp", "report.job_plots=false")])
def test_a_moved_folder_is_repeated_without_its_table(cli, words):
    cli(*RUN, *words, "out=first")
    cli(*RUN, *words, "seeds=5", "out=first")
    cli(*RUN, *words, "out=first")
    Path("t.csv").unlink()
    Path("first").rename("moved")
    assert cli("run", "--from", "moved", "jobs=1", "out=again").err == ""
    assert files("again") == files("moved") != {}


def test_from_takes_overrides(cli):
    cli("run", *QUICK, "algo=eb_ssp", "algo.delta=0.2", "out=a")
    changes = "algo.constants=paper", "episodes=30", "env.states=3", "jobs=1"
    cli("run", "--from", "a", *changes, "out=b")
    cli("run", *QUICK, "algo=eb_ssp", "algo.delta=0.2", *changes, "out=c")
    assert summary("b")["config"] == summary("c")["config"]
    assert files("b") == files("c")


def test_from_runs_no_code_of_the_folder(cli):
    shutil.copytree(EXAMPLES / "algorithms", "mine")
    cli("run", *QUICK, "-cd", "mine", "algo=optimist", "out=a")
    assert "Add --config-dir" in cli("run", "--from", "a", status=2).err
    cli("run", "--from", "a", "-cd", "mine", "jobs=1", "out=b")
    assert files("a") == files("b")
    with Path("mine/optimist.py").open("a") as file:
        file.write("EDITED = 1\n")
    assert "has changed" in cli("run", "--from", "a", "-cd", "mine", status=2).err

    Path("planted.py").write_text("open('ran', 'w')\ndef f(): pass")
    for group in ("env", "algo"):
        stored = summary("b")
        stored["config"][group]["_target_"] = "planted.f"
        Path("a/summary.json").write_text(json.dumps(stored))
        assert "was planted.f" in cli("run", "--from", "a", "-cd", "mine", status=2).err
    assert not Path("ran").exists()


def test_tune_finds_the_best_constant_resumes_and_writes_a_config(cli):
    Path("mine/algo").mkdir(parents=True)
    Path("mine/algo/dial.yaml").write_text(
        "_target_: dial.Dial\nturn: 5.0\n_search_:\n  turn: [1, 100]"
    )
    Path("mine/dial.py").write_text(
        "import math, numpy as np, sspreg\n"
        "class Dial(sspreg.Planner):\n"
        "    def __init__(self, briefing, rng, turn):\n"
        "        super().__init__(briefing, rng)\n"
        "        self.random = 1 + int(20 * abs(math.log(turn / 30)))\n"
        "    def plan(self, experience, now):\n"
        "        if now.episodes == 0:\n"
        "            return sspreg.Plan(None, episodes=self.random)\n"
        "        return sspreg.Plan(np.ones(self.briefing.states, int))\n"
    )
    words = ["tune", "-cd", "mine", "algo=dial", "episodes=80", "jobs=1", "out=t", "--candidates=8"]
    words += ["--no-robustness", "--choose-on", "env=chain env.states=2", "--report-on"]
    assert "-cd t algo=dial_tuned" in cli(*words, "env=chain env.states=3").out
    trials, table = Path("t/trials.jsonl").read_text(), Path("t/tuning.csv").read_text()
    cli(*words, "env=chain env.states=3")
    assert (trials, table) == (Path("t/trials.jsonl").read_text(), Path("t/tuning.csv").read_text())
    assert {json.loads(line)[1] // 1000 for line in trials.strip().splitlines()} == {1, 3, 4}
    cli("run", "-cd", "mine", "-cd", "t", "algo=dial_tuned", *QUICK, "out=o")
    assert 20 < summary("o")["config"]["algo"]["turn"] < 45
    assert "among the problems to choose on" in cli(*words, "env=chain env.states=2", status=2).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "needs algo=NAME"),
        ("algo=uniform", "nothing to tune"),
        ("algo=eb_ssp --range rang_term=1:2", "Did you mean 'range_term'"),
        ("algo=eb_ssp --range range_term=2:1", "the lower first"),
        ("algo=eb_ssp --range range_term", "KEY=LOW:HIGH"),
        ("algo=eb_ssp --range delta=0.1:9", "algo.delta must be"),
        ("algo=eb_ssp env=chain", "--choose-on"),
    ],
)
def test_bad_searches_write_nothing(cli, words, message):
    assert message in cli("tune", *words.split(), status=2).err
    assert not Path("outputs").exists()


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


def test_labels_name_the_constants_that_depart(cli, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        style, "save", lambda figure, *_: drawn.append(figure.legends[0].texts[0].get_text())
    )
    printed = cli(
        "run", *QUICK, "algo=bernstein_ssp", "algo.constants=paper", "algo.root_term=1", "out=o"
    )
    assert "bernstein_ssp (paper), root_term=1" in printed.out
    assert drawn == ["bernstein_ssp, paper constants, root_term=1"]
    stored = summary("o")
    del stored["departs"]  # as in the first release
    Path("o/summary.json").write_text(json.dumps(stored))
    assert sspreg.summary("o").algorithm[0] == "bernstein_ssp (paper), root_term=1"


def test_the_table_fits_80_columns_and_a_paper_gets_column_wide_pdfs(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    words = (
        "env=random_mdp",
        "env.seed=0,1",
        "algo=ulcvi_unknown_b,uniform",
        "episodes=1e5",
        *QUICK[3:],
    )
    lines = cli("run", "-m", *words, "report.paper=true", "out=o").out.splitlines()
    assert max(map(len, lines)) <= 80
    assert all(word in "".join(lines) for word in ("ulcvi_unknown_b", "worst", "episodes: 100000"))
    pdfs = [path.read_bytes() for path in Path("o/paper").iterdir()]
    assert len(pdfs) == 2
    for pdf in pdfs:
        assert re.search(rb"/MediaBox \[ 0 0 244.8 ", pdf)
        assert b"/FontFile2" in pdf


def test_the_median_and_single_seeds(cli):
    cli("run", *QUICK, "seeds=5", "out=o")
    finals = sspreg.load("o").query("episode == 20").pseudo_regret
    ax = sspreg.plot("o", ax=Figure().add_subplot(), band="median")
    assert ax.lines[0].get_ydata()[-1] == finals.median()
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(
        finals.quantile(0.9)
    )
    ax = sspreg.plot("o", ax=Figure().add_subplot(), band="seeds")
    assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx([*finals, finals.mean()])


def test_latex_with_awkward_names():
    names = ["[a] *b_c $1% & #{~^}\\", 'Łódź "é" ñ', "ε δ λ 東京 Москва 😀 √−≥", "<a|b>\x7f"]
    text = Table(["problem", "algorithm"], [[name, name] for name in names], "a caption").latex()
    assert r"\L{}\'{o}d\'{z}" in text
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    Path("p.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", "utf-8"
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "p.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout


def test_built_in_learners_can_be_told_apart():
    names = {
        name.removesuffix("_reduction").removesuffix("_proven")
        for name in Catalogue().options("algo")
    }
    assert len({tuple(style.look(name).values()) for name in names}) == len(names)


@pytest.mark.parametrize("uniform", [False, True])
def test_a_large_policys_cost_against_a_dense_solve(uniform):
    problem = sspreg.load_problem("env.rows=11", "env.cols=11")
    moves = problem.transitions.toarray().reshape(120, 4, 121)[..., :-1]
    moves = moves.mean(axis=1) if uniform else moves[:, 1]
    expected = np.linalg.solve(np.eye(120) - moves, np.ones(120))[0]
    assert policy_cost(problem, None if uniform else np.ones(120, int)) == pytest.approx(expected)
