"""The problems that others chose, against values worked out from their descriptions."""

import numpy as np
import pytest

import sspreg


def solution(line):
    return sspreg.solve(sspreg.load_problem(*line.split()))


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("env=deep_sea", 0.99),
        ("env=combination_lock", 0.95**8 / 0.05),
        ("env=six_arms", 0.95 * 0.01 * 6000 / 0.05 / (1 - 0.95 * 0.99)),
    ],
)
def test_closed_forms(line, value):
    assert solution(line).optimal_value == pytest.approx(value)


def test_the_river_is_best_swum_upstream():
    moves = 0.6 * np.eye(6) + 0.3 * np.eye(6, k=1) + 0.1 * np.eye(6, k=-1)
    moves[0, 0], moves[5, 4:] = 0.7, (0.7, 0.3)
    values = np.linalg.solve(np.eye(6) - 0.95 * moves, 3000 * (np.arange(6) == 5))
    assert solution("env=river_swim").optimal_value == pytest.approx(values[1:3].mean())


def test_the_rooms_have_four_doors():
    sure = solution("env=rooms env.slip=0")
    assert (sure.problem.states, sure.optimal_cost) == (4 * 4 + 4 - 1, 8)
    assert solution("env=rooms").optimal_cost > 8 / 0.7


@pytest.mark.parametrize("env", ["deep_sea", "combination_lock"])
def test_the_hidden_actions_depend_on_the_seed(env):
    first, second = (solution(f"env={env} env.seed={seed}").policy for seed in (0, 1))
    assert 0 < first.mean() < 1
    assert (first != second).any()
