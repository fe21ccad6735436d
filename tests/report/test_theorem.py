"""Both terms of the paper's bound, in summary.json and on plots, and what a run says it plays."""

import math

import pytest
from matplotlib.figure import Figure
from support import summary

import sspreg

# B* = 2 · 5 in the problem's unit, T* = 2, and S = A = 2
RUN = "run", "env=table", "env.path=t.csv", "episodes=100", "seeds=2", "algo.delta=0.05"
LOG = math.log(100 * 2 * 4 / 0.05)
LEADING, LOWER_ORDER = 5 * math.sqrt((4 + 2) * 4 * 100) * LOG, 5 * 2**5 / 4 * 2 * 4 * LOG**6


@pytest.fixture(autouse=True)
def _two_steps_of_cost_five(tmp_path):
    rows = "a,x,b,5\na,y,a,5\nb,x,goal,5\nb,y,a,5\n"
    (tmp_path / "t.csv").write_text(f"state,action,next_state,cost\n{rows}")


def drawn():
    ax = sspreg.plot("o", ax=Figure().add_subplot(), divide="sqrt")
    return [line.get_ydata()[-1] for line in ax.lines[:-1]], " ".join(
        ax.texts[0].get_text().split()
    )


def test_with_the_printed_constants_both_terms_are_drawn(cli):
    assert "tuned" not in cli(*RUN, "algo.constants=paper", "out=o").out
    expected = {"leading": LEADING, "lower_order": LOWER_ORDER}
    assert summary("o")["theorem"] == pytest.approx(expected)
    ends, remark = drawn()
    assert ends == pytest.approx([5 * math.sqrt(6 * 4), LEADING / 10, LOWER_ORDER / 10])
    assert "constant factor is unknown" in remark


def test_algorithm_4_has_a_theorem_of_three_terms(cli):
    said = cli(*RUN, "algo=ulcvi_unknown_b", "algo.constants=paper", "out=o").out
    terms = 10 * math.sqrt(4 * 100) * LOG, 5 * 2**5 * 2 * 4 * LOG**6, 5 * 2**3 * 4 * 4 * LOG**4
    assert list(summary("o")["theorem"].values()) == pytest.approx(terms)
    assert drawn()[0][1:] == pytest.approx([term / 10 for term in terms])
    assert "three terms. At this K, the one that grows like √K is 1,940, and the others" in said


def test_otherwise_the_second_term_is_in_a_remark(cli):
    said = cli(*RUN, "out=o").out
    assert all(words in said for words in ("no guarantee", "the H³ term", "algo.constants=paper"))
    ends, remark = drawn()
    assert ends == pytest.approx([5 * math.sqrt(6 * 4)])
    assert f"{LOWER_ORDER:.1e}" == "2.6e+08"
    assert all(words in remark for words in ("2.6e8 at K = 100", "constant factor is unknown"))


def test_a_problem_that_costs_nothing_has_no_second_term(cli):
    cli("run", "env=lower_bound", "env.b_star=0", "env.epsilon=0.5", "episodes=9", "out=o")
    assert summary("o")["theorem"] == {"leading": 0, "lower_order": None}


def test_only_learners_with_a_paper_are_said_to_lack_its_guarantee(cli):
    words = "algo=eb_ssp,psrl_ssp,kl_ssp,uniform", "episodes=9", "seeds=1"
    said = [line for line in cli("run", "-m", *words).out.splitlines() if "tuned constants" in line]
    assert [line.split()[0] for line in said] == ["eb_ssp", "psrl_ssp"]
    assert "algo.constants=paper gives the printed" in " ".join(cli("list").out.split())
