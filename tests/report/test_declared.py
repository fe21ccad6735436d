"""A report goes by what a learner declares, and by numbers rather than their text."""

import json
from pathlib import Path

import pandas as pd
import pytest
from support import setup, summary

import sspreg
from sspreg.report.tables.table import percent


class ULCVI(sspreg.Agent):
    theorem = traits = "known_b"

    def act(self, state):
        return self.rng.integers(self.briefing.actions[state])

    def observe(self, *step):
        pass


def test_a_users_learner_does_not_get_the_papers_theorem_by_its_name():
    out = sspreg.run(algo=ULCVI, episodes=5, seeds=1)
    assert "theorem" not in (out / "report.html").read_text("utf-8")
    assert summary(out)["learner"]["theorem"] is None


def test_an_older_run_is_known_by_its_target(cli):
    assert "theorem" in cli("run", "episodes=5", "seeds=1", "out=o").out
    stored = summary("o")
    del stored["learner"]
    Path("o/summary.json").write_text(json.dumps(stored))
    assert "theorem" in cli("report", "o").out


@pytest.mark.parametrize(
    ("line", "guarantee"),
    [
        ("algo=ulcvi_reduction", False),
        ("algo.constants=paper", True),
        ("algo.constants=paper algo.delta=0.01 algo.b_star=9 algo.ties=first", True),
        ("algo.constants=paper algo.horizon_term=0", False),
        ("algo=ulcvi horizon=3 algo.constants=paper", True),
        ("algo=ulcvi_unknown_b algo.constants=paper", True),
        ("algo=ulcvi_plain", True),
        ("algo=ucbvi horizon=3 algo.constants=paper", True),
        ("algo=ucbvi_reduction algo.constants=paper", False),
        ("algo=kl_ssp", False),
        ("algo=kl_ssp_proven", True),
        ("algo=q_learning", False),
    ],
)
def test_which_constants_have_a_guarantee(line, guarantee):
    assert setup(line).blank_summary().learner.guarantee == guarantee


def test_one_seed_in_250_is_not_none(cli):
    cli("run", "env=lower_bound", "algo=optimal", "episodes=1", "seeds=250", "trace=true", "out=o")
    trace = pd.read_csv("o/trace.csv")
    trace.assign(start_value=100.0 * (trace.seed == 7)).to_csv("o/trace.csv", index=False)
    assert sspreg.summary("o").optimism_failed.tolist() == [1 / 250]
    assert " 0.4% " in cli("report", "o").out


def test_a_share_is_rounded_to_neither_end():
    shares = 0, 0.00004, 0.004, 0.0096, 0.314, 0.996, 1
    assert list(map(percent, shares)) == ["0%", "0.004%", "0.4%", "1.0%", "31%", "99.6%", "100%"]
