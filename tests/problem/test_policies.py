"""The exact cost of a policy."""

import numpy as np
import pytest
from support import RUN, finals, summary

import sspreg
from sspreg.problem.assembly import assemble
from sspreg.problem.policies import Mixture, policy_cost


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
    assert policy_cost(
        problem, Mixture.uniform(problem.pairs) if uniform else np.ones(120, int)
    ) == pytest.approx(expected)


@pytest.mark.parametrize("states", [5, 150])  # solved densely, and sparsely
def test_the_cost_is_that_from_the_start_distribution(states):
    here, start = np.arange(states), np.zeros(states)
    start[[1, 3]] = 1, 3
    line = assemble("line", (here, 0, here + 1, 1, 2), start + (here == 0) * 4)
    expected = 2 * (4 * states + (states - 1) + 3 * (states - 3)) / 8
    assert policy_cost(line, np.zeros(states, int)) == pytest.approx(expected)


def test_the_cost_of_a_policy_with_a_horizon():
    line = "env=lower_bound env.b_star=2 env.epsilon=0.5 env.actions=2 horizon=2 terminal_cost=3"
    # Under uniform actions an episode goes on with chance 5/8 at each step, and with 1/2 at best.
    for algo, stays in (("uniform", 5 / 8), ("optimal", 1 / 2)):
        found = finals(f"{line} algo={algo} episodes=10", 1, "final_policy_cost")
        assert found == pytest.approx(1 + stays + 3 * stays**2)
