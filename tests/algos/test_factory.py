"""A learner is built from its config and a briefing, with no problem at hand."""

import numpy as np
import pytest
from support import FINITE_HORIZON

import sspreg
from sspreg.algos.factory import build_learner, learner_config
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.config.usercode import locate
from sspreg.learning.follower import Follower

TOLD = {"b_star": 2.0, "t_star": 3.0, "episodes": 100}
FIRST_PAIR = np.array([0, 2, 5])


def build(line, briefing):
    (job,) = compose(line.split()).jobs
    config = learner_config(locate("algo", job.algo, ()), job.algo, "horizon=" in line)
    return build_learner(config, briefing, np.random.default_rng(0))


@pytest.mark.parametrize(
    "name", sorted(set(Catalogue().options("algo")) - FINITE_HORIZON - {"optimal"})
)
def test_every_learner_chooses_its_first_action_from_a_briefing_alone(name):
    learner = build(f"algo={name}", sspreg.Briefing(FIRST_PAIR, 0, told=TOLD))
    player = learner if isinstance(learner, sspreg.Agent) else Follower(learner)
    assert player.act(0) in (0, 1)


def test_the_briefing_decides_whether_the_reduction_is_used():
    reduced = build("algo.constants=paper", sspreg.Briefing(FIRST_PAIR, told=TOLD)).briefing
    assert (reduced.horizon, reduced.bound) == (161, 18)  # ⌈8 · 3 · ln 800⌉, and 9 · 2
    task = sspreg.FiniteHorizonBriefing(FIRST_PAIR, horizon=4, terminal_costs=np.ones(2), bound=5)
    assert build("algo=ulcvi horizon=4", task).briefing is task


def test_the_optimal_policy_is_no_learner():
    with pytest.raises(sspreg.InputError, match="known problem"):
        build("algo=optimal", sspreg.Briefing(FIRST_PAIR))
