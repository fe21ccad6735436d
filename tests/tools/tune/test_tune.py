"""The command `tune`."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from support import summary

import sspreg
from sspreg.experiment.config.overrides import show
from sspreg.tools.tune.search import Search

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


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
        ("algo=eb_ssp algo.range_term=1 --range range_term=1:2", "both fixed and"),
        ("algo=ulcvi", "add horizon=H"),
        ("algo=eb_ssp env=chain", "--choose-on"),
    ],
)
def test_bad_searches_write_nothing(cli, words, message):
    assert message in cli("tune", *words.split(), status=2).err
    assert not Path("outputs").exists()


SMALL = "--candidates=2", "--no-robustness", "--choose-on=env=chain", "--report-on=env=grid"


@pytest.mark.parametrize(
    "words",
    [
        "algo=eb_ssp algo.range_term=7",
        "algo=eb_ssp algo.constants=paper algo.log_scale=0.01 max_steps=1e6",
        "algo=ulcvi horizon=12 terminal_cost=5",
    ],
)
def test_the_config_that_is_written_is_the_one_that_was_scored(cli, words):
    printed = cli("tune", *words.split(), *SMALL, "episodes=50", "jobs=1", "out=t").out
    use = shlex.split(printed.partition("Use it: sspreg ")[2])
    cli(*use, "episodes=50", "checkpoints=4", "seed=4000", "seeds=3", "jobs=1", "out=o")
    reported = pd.read_csv("t/tuning.csv")["reported score"][0]
    assert sspreg.summary("o")["mean"][0] == pytest.approx(reported)
    typed = {k[5:]: v for k, v in (w.split("=") for w in words.split()) if k.startswith("algo.")}
    assert {key: show(summary("o")["config"]["algo"][key]) for key in typed} == typed


def test_the_winner_is_written_before_its_score_is_reported(cli, monkeypatch):
    scores = Search.scores

    def stop_at_the_report(search, settings, problems, seed, stage):
        if stage == "report":
            raise KeyboardInterrupt
        return scores(search, settings, problems, seed, stage)

    monkeypatch.setattr(Search, "scores", stop_at_the_report)
    cli("tune", "algo=eb_ssp", *SMALL, "episodes=20", "out=t", status=130)
    assert "range_term" in Path("t/algo/eb_ssp_tuned.yaml").read_text()


@pytest.mark.slow
def test_tune_can_stress_its_finalists(cli):
    words = ["tune", "algo=q_learning", "episodes=30", "jobs=1", "out=t", "--candidates=3"]
    words += [
        "--no-robustness",
        "--choose-on",
        "env=chain env.states=2",
        "--report-on",
        "env=coupon",
    ]
    assert "budget of --stress" in cli(*words, "--problems=5", status=2).err
    printed = cli(*words, "--stress", "--problems=2")
    assert (printed.out + printed.err).count("worst ratio") == 3
    assert (pd.read_csv("t/finalists.csv")["worst ratio"] != 0).sum() == 3
