"""Sentences that pages once got wrong. test_pages_are_true.py checks whole pages."""

import html
from pathlib import Path

import pytest

from sspreg.report.figures.named import EXPERIMENTS
from sspreg.report.pages.page import terms_in
from sspreg.report.tables.table import Table
from sspreg.support.numerics.statistics import Estimate

SIMULATOR = "env=simulator env.id=CliffWalking-v1 env.reward_range=[-100,0] algo=kl_ssp"


def page(cli, command):
    cli(*command.split(), "out=o")
    return " ".join(html.unescape(Path("o/report.html").read_text("utf-8")).split())


def test_the_answer_comes_before_the_table_and_the_rest(cli):
    text = page(cli, "run -m algo=kl_ssp,uniform episodes=300 seeds=4")
    parts = "kl_ssp has the least mean", "<table", "Pseudo-regret is", "Cohen, Efroni"
    assert sorted(parts, key=text.index) == list(parts)


def test_a_trace_says_that_it_checks_only_the_start(cli):
    text = page(cli, "run trace=true episodes=30 seeds=2")
    assert "checks optimism only for the start" in text
    cli("report", "o")
    assert "| optimism failed |" in Path("o/summary.md").read_text("utf-8")


def test_a_stress_test_says_what_its_seeds_did(cli):
    text = page(cli, "stress algo=q_learning --problems 5 episodes=300 seeds=4")
    assert "its last policy favours 'a2' in 4 of the 4 seeds" in text
    assert "still grows almost linearly" in text
    assert 'data-name="seeds of a rival">1<' in text
    assert "rackets" not in text


def test_a_simulators_diagnosis_claims_nothing_of_its_actions(cli):
    page(cli, f"run {SIMULATOR} episodes=3 seeds=1")
    assert Path("o/diagnosis.md").read_text("utf-8").startswith("A simulator has no true model")


def test_a_named_experiment_has_its_unit_its_size_and_a_conclusion(cli):
    text = page(cli, "run experiment=algorithms algo=optimal,uniform episodes=20 seeds=2")
    assert (
        "On chain of 6, the final pseudo-regret ranges from 0 in all 2 seeds for 'optimal' to"
        in text
    )
    assert "Mean final pseudo-regret, with" in text
    assert "K = 20 episodes, and 2 seeds each" in text


def test_only_exponents_whose_interval_is_above_the_theory_are_named():
    fits = {"a": Estimate(0.6, 0.4, 0.8), "b": Estimate(0.6, 0.55, 0.9), "c": Estimate(2)}
    table = Table([""] * 5, [["K", name, fit, 0.5, ""] for name, fit in fits.items()])
    (said,) = EXPERIMENTS["minimax"].conclusions(table)
    assert said.startswith("Of the 2 exponents")
    assert said.endswith(": b against K.")


@pytest.mark.parametrize(
    ("text", "is_defined"), [("its 95% confidence interval", False), ("most intervals ÷ K", True)]
)
def test_a_confidence_interval_is_no_part_of_an_episode(text, is_defined):
    assert ("interval" in terms_in(text)) == is_defined


def test_a_trace_with_no_proper_policy_is_drawn(cli):
    keys = "algo=vi_ssp algo.constants=paper episodes=100 seeds=1 trace=true"
    assert "trace.png" in page(cli, f"run -m env=coupon,chain {keys}")
