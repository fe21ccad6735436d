"""Comparisons that could once be misread as they were printed."""

import json
import re
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from support import EXAMPLES, summary

import sspreg
from sspreg.support.numerics.statistics import lead_of_the_best

ALGORITHMS = "-cd", EXAMPLES / "algorithms"
SHORT = "episodes=20", "seeds=2"


def said(printed):
    return " ".join(printed.out.split())


def test_a_rare_bad_seed_is_allowed_for(cli):
    cli("run", "env=lottery", "seed=70", "checkpoints=1", "out=o")
    (row,) = sspreg.summary("o").itertuples()
    assert row.seeds == 30
    assert row.low < 5000 < row.high
    assert row.high - row.mean > 2 * (row.mean - row.low)


def test_seeds_that_agree_are_said_to(cli):
    text = said(cli("run", "env=lottery", "seed=70", "seeds=10", "checkpoints=1", "out=o"))
    assert "a mean pseudo-regret of 3,794 in all 10 seeds" in text
    assert "10 seeds may well miss one whose chance is below 26%" in text
    assert sspreg.summary("o")[["margin", "low", "high"]].isna().all(axis=None)


def test_a_users_learner_gets_the_same_reduction(cli):
    words = "run", "-m", *ALGORITHMS, "algo=hoeffding,ulcvi_reduction,ucbvi_reduction", *SHORT
    text = said(cli(*words, "out=o"))
    assert sspreg.results("o")["seed.horizon"].unique().tolist() == [34]  # ⌈1.1 · 6.036 · ln 160⌉
    assert text.count("The reduction gives it the horizon H = 34.") == 3
    assert "not all given the same" not in text
    assert "horizon_factor: 1.1" in cli("run", *ALGORITHMS, "algo=hoeffding", "--cfg").out


def test_the_reductions_keys_need_no_plus_and_other_horizons_are_named(cli):
    keys = "algo.horizon_factor=2,8", "algo.terminal_factor=4", "algo.t_star=9"
    text = said(cli("run", "-m", *ALGORITHMS, "algo=hoeffding", *keys, *SHORT, "out=o"))
    assert "The learners were not all given the same: they differ in the horizon H." in text
    assert sspreg.summary("o").seeds.tolist() == [2, 2]


def test_a_stored_run_of_a_users_learner_keeps_the_printed_horizon(cli):
    shutil.copytree(EXAMPLES.parent / "tests/data/release_5/own_reduction", "old")
    stored = summary("old")
    assert "horizon_factor" not in stored["config"]["algo"]
    code = "-cd", EXAMPLES.parent / "tests/data/learners"
    cli("run", "--from", "old", *code, "out=again")
    assert Path("again/regret.csv").read_bytes() == Path("old/regret.csv").read_bytes()
    assert len(sspreg.summary("old", "again")) == 1
    cli("run", "--from", "old", *code, "algo.horizon_factor=1.1", "out=new")
    assert len(sspreg.summary("old", "new")) == 2


def test_a_headline_counts_only_contests_between_learners(cli):
    lines = "env=chain env.states=3,4 algo=kl_ssp,ulcvi_reduction"
    lines = json.dumps([lines, "env=random_mdp env.seed=range(7) algo.growth=1.4,2"])
    text = said(cli("run", "-m", f"sweep={lines}", "episodes=200", "seeds=4", "out=o"))
    assert re.search(r"in 2 cases\. The least .* of kl_ssp in 2 \(significantly in \d\)\.", text)


def test_a_job_with_an_unfinished_seed_has_no_mean(cli):
    cli("run", "algo=uniform", "episodes=1", "max_steps=30", "seeds=20", "out=o")
    (row,) = sspreg.summary("o").itertuples()
    assert 0 < row.unfinished < 20
    assert sspreg.summary("o")[["mean", "median", "worst"]].isna().all(axis=None)


def test_what_is_for_a_paper_says_which_learners_are_tuned(cli, monkeypatch):
    legends = []

    def note_legend(figure, _, format, **keys):
        if figure.get_figwidth() < 4:
            legends.append({text.get_text() for text in figure.legends[0].get_texts()})

    monkeypatch.setattr(Figure, "savefig", note_legend)
    figures = "figures={a:{table:true},b:{}}"
    cli("run", "-m", "algo=bernstein_ssp,kl_ssp", *SHORT, "report.paper=true", figures, "out=o")
    for file in "table.tex", "summary.tex", "figures/a.tex", "figures/b.tex":
        text = Path("o", file).read_text("utf-8")
        assert (r"bernstein\_ssp (tuned)" in text, r"kl\_ssp (" in text) == (True, False)
    assert legends.count({"bernstein_ssp (tuned)", "kl_ssp"}) == 3  # of b.png, b.pdf and paper/


def test_an_audit_that_could_check_nothing_opens_with_that(cli):
    assert said(cli("audit", "algo=uniform", *SHORT)).startswith("The audit could check nothing.")


def test_a_stress_test_has_one_count_of_seeds(cli):
    words = "stress algo=q_learning --problems 3 --against kl_ssp_proven,uniform episodes=300"
    cli(*words.split(), "seeds=4", "max_steps=100000", "seed=72", "out=o")
    counted = int(Path("o/stress.csv").read_text("utf-8").splitlines()[1].split(",")[2])
    (row,) = sspreg.summary("o/curves/q_learning").itertuples()
    assert (row.seeds, row.unfinished) == (counted, 1)


@pytest.mark.parametrize(("omega", "verdict"), [(1e-3, "fails"), (1e30, "vacuous")])
def test_a_learners_own_omega_is_audited(omega, verdict):
    class Declaring(sspreg.FiniteHorizonLearner):
        def plan(self, experience, interval):
            return sspreg.Plan(None, visit_limits=2 * experience.visits)

        def estimates(self, experience):
            lower = self.briefing.terminal_costs * 0
            return sspreg.PlanEstimates(lower=lower, costs=experience.mean_cost, omega=omega)

    checks = sspreg.audit(algo=Declaring, episodes=20, seeds=1)["checks"]
    assert (checks["known_pairs"]["verdict"], checks["intervals"]["verdict"]) == (verdict, "holds")


@pytest.mark.parametrize(("stored", "wanted"), [("10", "null"), ("null", "10")])
def test_a_repeat_with_another_horizon_is_the_run_that_was_typed(cli, stored, wanted):
    words = "run", *ALGORITHMS, "algo=hoeffding", *SHORT
    cli(*words, f"horizon={stored}", "out=a")
    cli(*words, f"horizon={wanted}", "out=b")
    cli("run", *ALGORITHMS, "--from", "a", f"horizon={wanted}", "out=c")
    assert sspreg.summary("b", "c").algorithm.tolist() == ["hoeffding"]


def test_six_seeds_that_all_favour_one_learner_are_significant():
    own = dict(enumerate([55, 151, 105, 182, 144, 145]))
    assert lead_of_the_best(own, dict.fromkeys(own, 0), comparisons=3)[0] > 0
