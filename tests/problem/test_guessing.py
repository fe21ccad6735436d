import numpy as np
import pytest
from support import summary

import sspreg
from sspreg.problem.guessing import Seen, best_guess
from sspreg.support.numerics.arrays import offsets

ACTIONS = 3


def as_seen(counts, costs):
    """`counts` has a row for each pair, and a column for each state and then the goal."""
    listed = np.nonzero(counts)
    first_pair = np.arange(counts.shape[1]) * ACTIONS
    first = offsets((counts > 0).sum(axis=1))
    return Seen(first_pair, first, listed[1].copy(), counts[listed], costs * counts.sum(axis=1))


def plain_values(counts, costs):
    """Value iteration from below. An untried pair loops at a cost, so a dead end's value grows."""
    visits = counts.sum(axis=1)
    moves, values = counts[:, :-1] / np.maximum(visits, 1)[:, None], np.zeros(counts.shape[1] - 1)
    for _ in range(3000):
        by_pair = np.where(visits > 0, costs + moves @ values, 1e30).reshape(-1, ACTIONS)
        values, earlier = by_pair.min(axis=1), values
    return by_pair, np.where((values - earlier < 1e-9) & (values < 1e9), values, np.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_guess_is_optimal_in_the_model_that_was_seen(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 4, (6 * ACTIONS, 7)) * (rng.random((6 * ACTIONS, 7)) < 0.25)
    counts[rng.random(len(counts)) < 0.3] = 0
    costs, fallback = rng.uniform(0.1, 1, len(counts)), rng.integers(ACTIONS, size=6)
    by_pair, values = plain_values(counts, costs)
    expected = np.where(np.isfinite(values), by_pair.argmin(axis=1), fallback)
    assert best_guess(as_seen(counts, costs), fallback).tolist() == expected.tolist()


def test_of_free_routes_the_quickest_is_taken():
    counts = np.zeros((2 * ACTIONS, 3), np.int64)
    counts[[0, 1, 2, 3], [0, 1, 2, 2]] = 5  # state 0 can stay, go by state 1, or end at once
    assert best_guess(as_seen(counts, np.zeros(6)), np.array([0, 0])).tolist() == [2, 0]


def test_a_run_stores_both_policies_in_the_users_names_with_their_exact_costs(small_table):
    folder = sspreg.run("env=table", "env.path=t.csv", "algo=uniform", "episodes=200", "seeds=2")
    rows = sspreg.load_policy(folder)
    assert rows[["seed", "state", "best_guess"]].to_numpy().tolist() == [
        [seed, *row] for seed in (0, 1) for row in (["=a", "near"], ["b,\nc", "on"])
    ]
    entry = summary(folder)["seeds"][0]
    assert rows[rows.seed == 0].visits.sum() == entry["steps"]
    # The uniform policy's v = (1 + v/2)/2 + 5/2
    assert (entry["final_policy_cost"], entry["best_guess_cost"]) == pytest.approx((4, 2))


def test_only_visited_states_are_listed_and_the_busiest_are_kept(monkeypatch):
    keys = "env.rows=6", "env.cols=6", "algo=optimal", "episodes=3", "seeds=1"
    whole = sspreg.load_policy(sspreg.run(*keys))
    assert 9 < len(whole) < 35
    assert whole.visits.min() > 0
    monkeypatch.setattr("sspreg.experiment.runner.seed_tables.MOST_STATES", 4)
    assert sorted(sspreg.load_policy(sspreg.run(*keys)).visits) == sorted(whole.visits)[-4:]
