"""Pooled instances, many comparisons, and regret over ln K or √K."""

import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from page_checker.numbers import ends_of, signed_ends_of
from support import EXAMPLES, summary, write

import sspreg
from sspreg.support.numerics.statistics import lead_of_the_best

QUICK = "seeds=3", "jobs=1", "episodes=200", "checkpoints=10"


def test_pooling_gives_one_row_with_an_interval_over_paired_instances(cli):
    words = "env=random_mdp", "env.states=3", "env.seed=range(4)", "algo=kl_ssp,eb_ssp", *QUICK
    assert "4 instances" in cli("run", "-m", *words, "report.pool=env.seed", "out=o").out
    apart = sspreg.summary("o", pool="none").pivot(
        index="problem", columns="algorithm", values="mean"
    )
    rows = sspreg.summary("o").set_index("algorithm")
    assert (rows.instances.tolist(), apart.shape) == ([4, 4], (4, 2))
    assert rows["mean"].to_dict() == pytest.approx(apart.mean().to_dict())
    for name in apart:
        assert tuple(rows.loc[name, ["low", "high"]]) == pytest.approx(ends_of(apart[name]))
    paired = tuple(rows.loc["eb_ssp", ["minus_best_low", "minus_best_high"]])
    assert paired == pytest.approx(signed_ends_of(apart.eb_ssp - apart.kl_ssp))
    ends = [line.get_ydata()[-1] for line in sspreg.plot("o", ax=Figure().add_subplot()).lines]
    assert sorted(ends) == pytest.approx(sorted(apart.mean()))

    cli("run", "-m", *words[:2], "env.seed=4", "algo=kl_ssp", *QUICK, "out=more")
    uneven = sspreg.summary("o", "more", pool="env.seed").set_index("algorithm")
    assert uneven.unfinished.to_dict() == {"eb_ssp": 1, "kl_ssp": 0}
    assert "Did you mean 'env.seed'" in cli("run", *words[:1], "report.pool=env.sed", status=2).err


SKEWED = {
    "log-normal": lambda rng, shape: rng.lognormal(0, 1.5, shape),
    "a few stuck": lambda rng, shape: rng.gamma(9, 1, shape) + 1000 * (rng.random(shape) < 0.05),
    "exponential": lambda rng, shape: rng.exponential(1, shape),
}


def marked_worse(regrets, comparisons):
    best = dict(enumerate(regrets[regrets.mean(axis=1).argmin()]))
    return [lead_of_the_best(dict(enumerate(own)), best, comparisons)[0] > 0 for own in regrets]


@pytest.mark.parametrize("seeds", [5, 30])
@pytest.mark.parametrize("law", SKEWED)
def test_of_eight_equal_learners_hardly_ever_is_one_marked_worse(law, seeds):
    tables = SKEWED[law](np.random.default_rng(0), (400, 8, seeds))
    assert np.mean([any(marked_worse(table, 28)) for table in tables]) <= 0.06


def test_that_needs_the_correction_and_still_finds_a_worse_learner():
    tables = SKEWED["exponential"](np.random.default_rng(0), (200, 8, 30))
    assert np.mean([any(marked_worse(table, 1)) for table in tables]) > 0.3
    tables[:, 0] *= 5
    assert np.mean([marked_worse(table, 28)[0] for table in tables]) > 0.9


def test_the_table_marks_those_like_the_best(cli):
    cli("run", "-m", "algo=kl_ssp,uniform,optimal", *QUICK, "seeds=5", "out=o")
    marks = sspreg.summary("o").set_index("algorithm").like_best.to_dict()
    assert marks == {"kl_ssp": True, "uniform": False, "optimal": None}
    assert "t-test" in Path("o/summary.md").read_text("utf-8")


@pytest.mark.renders
def test_regret_over_ln_k_and_over_root_k(cli):
    cli("run", "env=coupon", "algo=kl_ssp", *QUICK, "report.divide=log", "out=o")
    final, rate = sspreg.summary("o")["mean"][0], summary("o")["problem"]["lower_bound_rate"]
    paper = 10.2 * math.sqrt((0.95**2 + 0.95) * 2)  # B* = 9.69, and the largest cost is 10.2
    for divide, expected in (
        (None, [rate, final / math.log(200)]),
        ("sqrt", [paper, final / 200**0.5]),
    ):
        ax = sspreg.plot("o", ax=Figure().add_subplot(), divide=divide)
        assert [line.get_ydata()[-1] for line in ax.lines] == pytest.approx(expected)
        assert ("only as K → ∞" in ax.lines[0].get_label()) == (divide is None)
    cli("report", "o", "--divide", "sqrt", "--out", "r")


def test_every_row_is_labelled_after_a_wider_sweep(cli):
    write("mine/algo/mine.yaml", "_target_: my_sarsa.ExpectedSarsa")
    write("mine/my_sarsa.py", (EXAMPLES / "algorithms/sarsa.py").read_text())
    words = "run", "-m", "-cd", "mine", "env=coupon", *QUICK, "out=o"
    cli(*words, "algo=mine,uniform")
    cli(*words, "algo=mine,uniform", "label=new")
    assert set(sspreg.summary("o").algorithm) == {"new, name=mine", "new, name=uniform"}
    for more in ([], ["+algo.epsilon=0.1,0.2"]):
        cli(*words, "algo=mine", *more, "out=wider")
    labels = {f"mine, epsilon={value}" for value in ("default", 0.1, 0.2)}
    assert set(sspreg.summary("wider").algorithm) == labels
