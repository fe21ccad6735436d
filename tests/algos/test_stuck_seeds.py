"""No seed gives up the best action for good."""

import numpy as np
import pytest
from support import RELEASED_ULCVI, finals, sampled_experience, setup, situation


@pytest.mark.parametrize(
    ("words", "sticks"), [(RELEASED_ULCVI, True), ("", False), ("algo=kl_ssp", False)]
)
@pytest.mark.slow
def test_no_seed_gives_up_a_rare_goal_for_good(words, sticks):
    found = finals(f"env=lower_bound env.b_star=30 env.epsilon=0.1 episodes=1e9 {words}", 24)
    assert (found.max() > 30 * np.median(found)) == sticks


@pytest.mark.slow
def test_no_seed_of_kl_ssp_gives_up_the_best_route_of_a_tree():
    found = finals("env=tree episodes=1e9 algo=kl_ssp", 60)
    assert found.max() < 30 * np.median(found) < 150_000


@pytest.mark.parametrize("other", [4, 200])  # the tries of the leaf's other action
@pytest.mark.parametrize("unlucky", [2, 3, 4])
def test_kl_ssp_returns_to_the_best_leaf_after_its_first_tries_have_all_cost_1(unlucky, other):
    ready = setup("env=tree env.seed=5 algo=kl_ssp")
    problem, ours = ready.problem, ready.learner(np.random.default_rng(0))
    leaves = np.arange(problem.pairs) >= 62
    best = np.where(leaves, problem.mean_cost, 1).argmin()
    visits = np.full(problem.pairs, 200)
    second = np.where(leaves & (np.arange(problem.pairs) != best), problem.mean_cost, 1).argmin()
    visits[second], visits[best], visits[best ^ 1] = 10**7, unlucky, other
    seen, _ = sampled_experience(problem, visits, np.random.default_rng(0))
    seen.cost_sum[best] = seen.cost_square_sum[best] = unlucky
    ours.memory.tally.totals["cheapest"] = 0
    ours.plan(seen, situation(seen, episodes=10**7))
    assert ours.memory.values[best // 2] < problem.mean_cost[best]
