"""The exact cost of a policy."""

import numpy as np
import pytest
from support import RUN, summary

import sspreg
from sspreg.problem.policies import policy_cost


@pytest.mark.parametrize(("policy", "cost"), [([1, 0], 5), ([0, 0], 2)])
@pytest.mark.usefixtures("small_table")
def test_the_cost_of_a_fixed_policy(policy, cost):
    class Fixed(sspreg.Planner):
        def plan(self, experience, now):
            return sspreg.Plan(np.array(policy))

    out = sspreg.run(*RUN[1:], algo=Fixed)
    assert summary(out)["seeds"][0]["final_policy_cost"] == pytest.approx(cost)


@pytest.mark.parametrize("uniform", [False, True])
def test_a_large_policys_cost_against_a_dense_solve(uniform):
    problem = sspreg.load_problem("env.rows=11", "env.cols=11")
    moves = problem.transitions.toarray().reshape(120, 4, 121)[..., :-1]
    moves = moves.mean(axis=1) if uniform else moves[:, 1]
    expected = np.linalg.solve(np.eye(120) - moves, np.ones(120))[0]
    assert policy_cost(problem, None if uniform else np.ones(120, int)) == pytest.approx(expected)
