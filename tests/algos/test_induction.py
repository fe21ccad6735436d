"""The shortcuts of backward induction leave its plan as it is, and repairs find its fixed point."""

from functools import partial

import numpy as np
import pytest
from support import FINITE_HORIZON, by_step, finals, learner, sampled_experience, setup

from sspreg.algos.induction.backup import Bonus
from sspreg.algos.induction.induction import Induction, InductionLearner
from sspreg.algos.parts.plans import grown
from sspreg.learning.briefing import FiniteHorizonBriefing
from sspreg.learning.experience import Experience


class NoBonus(InductionLearner):
    schema = staticmethod(
        partial(Induction, delta=0.1, log_scale=0, ties="first", growth=2, tolerance=0)
    )

    def bonus(self, experience, interval):
        return Bonus(*np.zeros((2, self.briefing.pairs)))


@pytest.mark.parametrize("lead", [0.9, 1.9, 1.99])
def test_a_lead_is_lost_when_one_value_rises_as_fast_as_another_falls(lead):
    # State 0 chooses between state 1, whose value rises by 1 a step, and state 2, which falls
    # by 1 a step through state 3 to the goal. That is the most that the drift bound allows.
    next_state, costs = np.array([1, 2, 1, 3, 4]), np.array([0, 0, 1, 0, 0.0])
    seen = Experience(
        4, np.ones(5, int), costs, costs**2, np.arange(6), next_state, np.ones(5, int)
    )
    terminal = np.array([0, 2 - lead, 2, 1.0])
    task = FiniteHorizonBriefing(
        np.array([0, 2, 3, 4, 5]), horizon=2, terminal_costs=terminal, bound=9
    )
    plan = NoBonus(task, np.random.default_rng(0)).plan(seen, 1)
    assert by_step(plan)[:, 0].tolist() == [1, 0]


def test_a_repaired_plan_is_the_first_layer_of_a_whole_one():
    line = "env.rows=4 env.cols=5 algo.ties=first"
    problem, rng = setup(line).problem, np.random.default_rng(0)
    early, _ = sampled_experience(problem, rng.integers(2000, 4000, problem.pairs), rng)
    later = early + sampled_experience(problem, rng.integers(0, 2000, problem.pairs), rng)[0]
    whole, repairing = learner(line).learner, learner(f"{line} algo.repair_from=0").learner
    first = repairing.plan(early, 1)
    stale = repairing.lower.copy()
    repaired, expected = repairing.plan(later, 2), whole.plan(later, 2)
    assert repaired.policy.ndim == 1
    assert repaired.policy.tolist() == expected.policy[0].tolist() != first.policy[0].tolist()
    assert np.abs(repairing.lower - whole.lower).max() < 0.2 * np.abs(stale - whole.lower).max()
    assert repairing.plan(early + early, 3).policy.ndim == 2  # the steps have doubled


@pytest.mark.parametrize(
    "algo",
    [
        "algo=ulcvi_reduction",
        "algo=ulcvi_reduction algo.known_costs=true",
        "algo=ucbvi_bernstein_reduction algo.correction_term=1e-6 algo.error_term=1e-3",
    ],
)
def test_a_patch_backs_up_the_states_just_played_and_no_others(algo):
    line = f"env=random_mdp env.states=9 env.costs=bernoulli {algo} algo.ties=first"
    problem, rng = setup(line).problem, np.random.default_rng(0)
    seen = sampled_experience(problem, rng.integers(2000, 4000, problem.pairs), rng)[0]
    ours = learner(f"{line} algo.repair_from=0 algo.repair_gap=500").learner
    ours.plan(seen, 1)
    repaired, before = ours.plan(seen, 2), ours.lower.copy()
    played = np.isin(np.arange(problem.pairs), [4, 5, 15])  # of states 2 and 7
    seen += sampled_experience(problem, 2000 * played, rng)[0]
    patched = ours.plan(seen, 3)

    assert np.flatnonzero(ours.lower != before).tolist() == [2, 7]
    bonus, values = ours.bonus(seen, 3), np.append(ours.lower, 0)
    moves = seen.dense_counts() / seen.visits[:, None]
    spread = np.sqrt(moves @ values**2 - (moves @ values) ** 2)
    cost = seen.mean_cost if ours.briefing.costs is None else ours.briefing.costs
    q = (cost + moves @ values - bonus.fixed - bonus.spread * spread).reshape(9, 2)
    np.testing.assert_allclose(ours.lower[[2, 7]], q.min(axis=1)[[2, 7]], atol=2e-4)
    expected = np.where(np.isin(np.arange(9), [2, 7]), q.argmin(axis=1), repaired.policy)
    assert patched.policy.tolist() == expected.tolist()
    assert patched.visit_limits.tolist() == grown(seen.visits, ours.settings.growth).tolist()

    ours.plan(seen + sampled_experience(problem, 1100 * played, rng)[0], 4)  # past the gap
    assert (ours.lower != before).all()


def test_repairs_and_patches_cost_no_regret():
    line = "env.rows=5 env.cols=5 episodes=3000"
    whole = finals(line, 12).mean()
    for gap in (0, 1):
        assert finals(f"{line} algo.repair_from=0 algo.repair_gap={gap}", 12).mean() < 1.15 * whole


def test_paper_constants_never_repair():
    for name in [*(f"{inner}_reduction" for inner in FINITE_HORIZON), "ulcvi_unknown_b"]:
        assert setup(f"algo={name} algo.constants=paper").job.algo["repair_from"] is None


def test_a_repair_follows_moves_that_are_new_since_the_last_one():
    # A route through the states in a scrambled order, of which the learner sees more each time.
    # Each step costs 1, so a state's value is the number of steps seen from it onwards.
    route, sure = np.random.default_rng(0).permutation(12), np.ones(12, np.int64)
    onward = np.empty(12, np.int64)
    onward[route] = [*route[1:], 12]
    task = FiniteHorizonBriefing(np.arange(13), horizon=40, terminal_costs=np.zeros(12), bound=1)
    ours = NoBonus(task, np.random.default_rng(0), repair_from=0)
    for known in (7, 8, 12):
        seen = Experience(12, sure, sure * 1.0, sure * 1.0, np.arange(13), onward, sure)
        plan = ours.plan(seen.only(np.isin(np.arange(12), route[:known])), 1)
        assert plan.policy.ndim == (2 if known == 7 else 1)
        assert ours.lower[route].tolist() == [max(known - place, 0) for place in range(12)]
