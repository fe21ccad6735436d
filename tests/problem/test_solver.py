import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import linprog
from support import setup

import sspreg
from sspreg.envs.grid import grid
from sspreg.envs.synthetic import chain, lower_bound
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL


@st.composite
def problems(draw):
    """Few distinct costs and weights make for free loops and ties."""
    states, rows = draw(st.integers(1, 6)), []
    for state in range(states):
        for action in range(draw(st.integers(1, 3))):
            targets = draw(st.lists(st.integers(0, states), min_size=1, max_size=3))
            if action == 0:  # so that the goal can be reached
                targets.append(state + 1)
            cost = draw(st.sampled_from([0, 0, 0.5, 1, 7]))
            rows += [(state, action, target, 1 / len(targets), cost) for target in targets]
    return assemble("generated", tuple(zip(*rows, strict=True)), np.ones(states))


def linear_program(problem, cost, pairs=slice(None)):
    """The largest J with J(s) ≤ c + PJ is the value of the best proper policy."""
    rows = np.eye(problem.states)[problem.state_of_pair] - problem.transitions.toarray()[:, :-1]
    return linprog(-np.ones(problem.states), rows[pairs], cost[pairs], method="highs").x


@given(problems())
def test_agrees_with_the_linear_program(problem):
    solution, steps = sspreg.solve(problem), np.ones(problem.pairs)
    values = linear_program(problem, problem.mean_cost)
    gaps = problem.mean_cost + problem.transitions @ np.append(values, 0)
    gaps -= values[problem.state_of_pair]
    np.testing.assert_allclose(solution.values, values, atol=1e-7)
    np.testing.assert_allclose(solution.gaps, gaps, atol=1e-7)
    assert (solution.gaps[gaps < 1e-9] == 0).all()
    assert solution.diameter == pytest.approx(linear_program(problem, steps).max())
    assert solution.t_star == pytest.approx(linear_program(problem, steps, gaps < 1e-9).max())
    played = problem.first_pair[:-1] + solution.policy
    np.testing.assert_allclose(
        linear_program(problem, problem.mean_cost, played), values, atol=1e-7
    )


@pytest.mark.parametrize(("problem", "cost"), [(grid(), 6.036476), (chain(), 19.444449)])
def test_reference_values(problem, cost):
    assert sspreg.solve(problem).optimal_cost == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize("spread", [False, True])
@pytest.mark.parametrize(
    ("b_star", "time"), [(0.25, 1), (0.5, 1), (0.7, 1.4), (1, 2), (1.9, 3.8), (2, 2), (5, 5)]
)
def test_lower_bound_problems(b_star, time, spread):
    problem = lower_bound(b_star=b_star, epsilon=0.1, spread=spread)
    solution = sspreg.solve(problem)
    assert (solution.b_star, solution.t_star) == pytest.approx((b_star, time))
    assert sorted(solution.gaps) == pytest.approx([0] * 4 + [0.1] * 12)
    onward = problem.transitions.toarray()[:, :-1]
    where = np.full((16, 4), 1 / 4) if spread else np.eye(4).repeat(4, axis=0)
    assert onward == pytest.approx(where * onward.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("b_star", [0.51, 0.8, 1, 1.5, 1.99])
def test_an_episode_of_lower_bound_keeps_its_noise_near_b_star_1(b_star):
    problem = lower_bound(states=1, actions=1, b_star=b_star)
    outcomes = problem.cost + b_star * (problem.next_state == 0)
    of_step = problem.probability @ (outcomes - b_star) ** 2
    assert of_step * sspreg.solve(problem).t_star == pytest.approx(b_star**2)


def test_the_proofs_epsilon_follows_the_episodes():
    assert setup("env=lower_bound episodes=400").solution.gaps.max() == pytest.approx(0.1 / 8)


def test_the_proofs_epsilon_for_a_large_b_star_and_a_scaled_one():
    line = "env=lower_bound episodes=400"  # √(SA/K) = 1/5
    assert setup(f"{line} env.b_star=3").solution.gaps.max() == pytest.approx(1 / 5 / 64)
    assert setup(f"{line} env.epsilon_scale=2").solution.gaps.max() == pytest.approx(2 * 0.5 / 5)


@pytest.mark.parametrize(
    ("line", "cost"),
    [
        ("lottery", 1 / 0.03),
        ("shortcut", 3),
        ("shortcut env.detour=20", 2),
        ("free_loop", 5),
        ("coupon", 0.95 * 10.2),
        ("cheap_tries", 0.0028 / 0.004),
        ("tree env.seed=3", 0.05 + np.random.default_rng(3).uniform(0.2, 0.8, 64).min()),
        ("corridor", (1 + 5 * (1 - 0.9**8)) / 0.9**8),
    ],
)
def test_traps_in_closed_form(line, cost):
    assert setup(f"env={line}").solution.optimal_cost == pytest.approx(cost)


@pytest.mark.parametrize(
    "line",
    [
        "env.rows=40 env.cols=40",
        "env.rows=40 env.cols=40 env.success=0.27",
        "env=random_mdp env.states=1500 env.branching=3",
    ],
)
def test_each_way_of_evaluating_a_large_policy_is_exact(line):
    problem, solution = setup(line).problem, setup(line).solution
    played = problem.first_pair[:-1] + solution.policy
    system = np.eye(problem.states) - problem.transitions[played].toarray()[:, :-1]
    values = np.linalg.solve(system, problem.mean_cost[played])
    np.testing.assert_allclose(solution.values, values, rtol=1e-10)
    action_values = problem.mean_cost + problem.transitions @ np.append(values, 0)
    assert (action_values >= values[problem.state_of_pair] * (1 - 1e-10)).all()


def test_a_large_grid_without_slips_is_its_manhattan_distance():
    assert sspreg.solve(grid(100, 100, success=1)).optimal_cost == pytest.approx(198)


def test_symmetric_actions_tie_exactly():
    problem = grid(9, 9)
    on_diagonal = np.flatnonzero(problem.layout.cell[:, 0] == problem.layout.cell[:, 1])
    gaps = sspreg.solve(problem).gaps.reshape(-1, 4)[on_diagonal]
    assert (gaps[:, [1, 3]] == 0).all()  # right and down


def test_a_goal_too_far_away_is_refused():
    with pytest.raises(sspreg.InputError, match="too many to solve"):
        sspreg.solve(assemble("slow", (0, 0, [0, GOAL], [1 - 1e-13, 1e-13], 1), [1]))


def test_finite_horizon_values_in_closed_form():
    found = setup("env=lower_bound env.b_star=4 algo=ulcvi horizon=6 terminal_cost=3").finite
    assert found.optimal_cost == pytest.approx(4 * (1 - 0.75**6) + 3 * 0.75**6)


def test_costs_of_one_or_more_are_not_taken_for_times():
    outcomes = 0, [0, 0, 1], [0, GOAL, GOAL], [0.5, 0.5, 1], [1, 1, 5]
    problem = assemble("two tries at 1, or one sure step at 5", outcomes, [1])
    solution = sspreg.solve(problem)
    assert (solution.optimal_cost, solution.t_star, solution.diameter) == pytest.approx((2, 2, 1))
