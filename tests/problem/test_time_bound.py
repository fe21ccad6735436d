"""The best policy within a bound on time, against a list of all policies."""

import itertools
import json

import numpy as np
import pytest
from page_checker import check_page
from support import ROOT, setup, summary, write

import sspreg
from sspreg.problem.time_bound import best_within


def random_problem(rng):
    """Slow actions tend to be cheap, and some are free, so that a bound on time matters."""
    states, actions = rng.integers(1, 7), rng.integers(2, 4)
    moves = rng.random((states, actions, states + 1))
    moves *= rng.random(moves.shape) < 0.5
    moves[..., -1] = rng.random((states, actions)) ** 3 * (rng.random((states, actions)) < 0.8)
    moves[:, 0, -1] += 0.05
    moves[:, :, 0] += moves.sum(axis=2) == 0
    moves /= moves.sum(axis=2, keepdims=True)
    costs = moves[..., -1] ** 2 + rng.random((states, actions)) / 20
    return moves, costs * (rng.random(costs.shape) < 0.9)


def every_policy(moves, costs):
    """Return the cost from state 0 and the longest expected time of each proper policy."""
    states, actions = costs.shape
    policies = np.array(list(itertools.product(range(actions), repeat=states)))
    chains = np.eye(states) - moves[range(states), policies][..., :-1]
    proper = np.abs(np.linalg.det(chains)) > 1e-12
    paid = np.stack([costs[range(states), policies], np.ones(policies.shape)], axis=-1)
    solved = np.linalg.solve(chains[proper], paid[proper])
    return dict(zip(map(tuple, policies[proper]), solved, strict=True))


def test_it_is_always_within_the_bound_and_as_often_the_best_as_the_manual_says():
    rng, excess = np.random.default_rng(0), []
    while len(excess) < 300:
        moves, costs = random_problem(rng)
        problem = sspreg.from_arrays(
            moves, costs, np.ones(len(costs)) / len(costs), action_first=False
        )
        solution, listed = sspreg.solve(problem), every_policy(moves, costs)
        least = min(solved[:, 1].max() for solved in listed.values())
        assert best_within(problem, solution, 0.999 * least) is None
        assert (best_within(problem, solution, solution.t_star).costs == solution.values).all()
        if solution.t_star > 1.01 * least:
            bound = rng.uniform(least, solution.t_star)
            found = best_within(problem, solution, bound)
            truth = listed[tuple(found.pairs - problem.first_pair[:-1])]
            np.testing.assert_allclose(np.column_stack(found[1:]), truth, rtol=1e-7, atol=1e-12)
            assert truth[:, 1].max() <= bound
            best = min(own[:, 0].mean() for own in listed.values() if own[:, 1].max() <= bound)
            excess.append(truth[:, 0].mean() / best - 1)
    misses = [share for share in excess if share > 1e-9]
    said = (
        f"the best in {300 - len(misses)} of 300. In the others it costs typically "
        f"{np.median(misses):.0%} more, and at most {max(misses):.0%}"
    )
    assert said in " ".join((ROOT / "docs/figures.md").read_text("utf-8").split())


def test_one_slow_state_does_not_make_a_thousand_others_hurry():
    chances = np.append(np.full(1000, 0.05), 0.001)  # that a try reaches the goal
    moves = np.zeros((1001, 2, 1002))
    moves[:, 0, -1], moves[:, 1, -1], moves[range(1001), 1, range(1001)] = 1, chances, 1 - chances
    costs = np.column_stack((np.ones(1001), np.append(np.full(1000, 0.045), 1e-6)))
    problem = sspreg.from_arrays(moves, costs, np.ones(1001) / 1001)
    found = best_within(problem, sspreg.solve(problem), 25)
    assert found.costs == pytest.approx([0.9] * 1000 + [1])


def test_seeds_of_a_folder_without_that_policy_pool_with_newer_ones(cli):
    words = "run", "env=cheap_tries", "t_star_factor=0.1", "episodes=50", "seeds=2", "jobs=1"
    cli(*words, "out=a")
    cli(*words, "seed=2", "out=b")
    stored = summary("a")
    del stored["problem"]["cost_within_t_star"]
    write("a/summary.json", json.dumps(stored))
    for folders in "ab", "ba":
        assert sspreg.results(*folders).pseudo_regret_within_t_star.notna().sum() == 4


@pytest.mark.parametrize(("bound", "cost"), [(1, 1), (249, 1), (250, 0.7)])
def test_cheap_tries_take_250_steps(bound, cost):
    ready = setup("env=cheap_tries")
    assert best_within(ready.problem, ready.solution, bound).costs == pytest.approx([cost])


def test_a_run_reports_its_regret_against_that_policy(cli):
    words = "env=cheap_tries", "episodes=2000", "seeds=4", "jobs=1"
    said = cli("run", "-m", *words, "algo.t_star=0.5,1,300", "out=o").out
    table = sspreg.results("o").set_index("algo.t_star")
    within = table.pseudo_regret_within_t_star
    assert within[1].tolist() == pytest.approx((table.pseudo_regret[1] - 2000 * 0.3).tolist())
    assert within[[0.5, 300]].isna().all()
    assert (
        "On cheap tries 0.004, no policy has an expected time of at most 0.5 from every state."
        in said
    )
    assert "The best that was found pays 1 an episode" in said
    check_page("o/report.html")


@pytest.mark.parametrize("keys", ["starts=worst", "algo=ulcvi horizon=5 +algo.t_star=1"])
def test_no_such_policy_is_named_where_the_start_or_the_horizon_is_another(keys):
    ready = setup(f"env=cheap_tries t_star_factor=0.1 {keys}")
    assert "cost_within_t_star" not in ready.problem_facts()
