import numpy as np
import pytest
from support import summary

import sspreg
from sspreg.problem.guessing import NO_GUESS, Seen, best_guess
from sspreg.support.numerics.arrays import offsets

ACTIONS = 3


def as_seen(counts, costs):
    """`counts` has a row for each pair, and a column for each state and then the goal."""
    listed, visits = np.nonzero(counts), counts.sum(axis=1)
    first_pair = np.arange(counts.shape[1]) * ACTIONS
    first, sums = offsets((counts > 0).sum(axis=1)), (costs * visits, 1.5 * costs**2 * visits)
    return Seen(first_pair, first, listed[1].copy(), counts[listed], visits, *sums)


def arriving(counts, actions=None):
    """Return the states from which a seen way leads to the goal, by these actions or by any."""
    arrives = np.arange(counts.shape[1]) == counts.shape[1] - 1
    for _ in arrives:
        leads = (counts @ arrives).reshape(-1, ACTIONS) > 0
        arrives[:-1] = leads.any(axis=1) if actions is None else leads[range(len(leads)), actions]
    return arrives[:-1]


def plain_guess(counts, costs, discount):
    """The formula, by value iteration. The variance of a cost is half its square here."""
    n, states = counts.sum(axis=1), counts.shape[1] - 1
    chances, visits = counts / np.maximum(n, 1)[:, None], n.reshape(-1, ACTIONS).sum(axis=1)

    def solved(price, errors):
        values = np.zeros(states + 1)
        for _ in range(4000):
            q = (n * (costs + discount * chances @ values) + 0.05 * price) / (n + 0.05) + errors
            q = np.where(n > 0, q, np.inf).reshape(-1, ACTIONS)
            values[:-1] = np.where(visits > 0, q.min(axis=1), price)
        return q, values

    has_guess = arriving(counts) if discount == 1 else visits > 0
    endings = counts[:, -1].sum() + (1 - discount) * counts[:, :-1].sum()
    price = 2 * costs @ n / endings
    q, values = solved(price, 0)
    price = max([price, *2 * values[:-1][has_guess & (visits >= 10)]])
    for _ in range(2):
        values[:-1][visits == 0] = price
        variances = discount**2 * (chances @ values**2 - (chances @ values) ** 2) + costs**2 / 2
        q, values = solved(price, np.sqrt(variances / np.maximum(n, 1)))
    return np.where(has_guess, q.argmin(axis=1), NO_GUESS)


@pytest.mark.parametrize("seed", range(30))
def test_the_guess_follows_its_formula(seed, monkeypatch):
    monkeypatch.setattr("sspreg.problem.guessing._FEW_STATES", 90 * (seed % 2))  # dense or sparse
    monkeypatch.delattr("sspreg.support.numerics.evaluation.eliminate")  # which would mend a fault
    rng, discount = np.random.default_rng(seed), [None, None, 0.8][seed % 3]
    counts = rng.integers(1, 6, (6 * ACTIONS, 7)) * (rng.random((6 * ACTIONS, 7)) < 0.35)
    counts[rng.random(len(counts)) < 0.3] = counts[-ACTIONS:] = 0
    costs = rng.uniform(0.1, 1, len(counts))
    expected = plain_guess(counts, costs, discount or 1)
    found = best_guess(as_seen(counts, costs), discount)
    if discount is None:  # where the formula gives up the goal, the guess does not
        assert (arriving(counts, found) == arriving(counts)).all()
        expected = np.where(arriving(counts, expected) == arriving(counts), expected, found)
    assert found.tolist() == expected.tolist()


def test_a_discount_shrinks_the_standard_error_too():
    """Both actions of state 0 cost 1. One leads to a cost of 60 or none, and the other to 33."""
    counts, costs = np.zeros((4 * ACTIONS, 5), np.int64), np.ones(4 * ACTIONS)
    counts[0], counts[1] = [0, 100, 0, 0, 100], [0, 0, 200, 0, 0]
    counts[ACTIONS, -1] = counts[2 * ACTIONS, -1] = 10**6
    costs[ACTIONS], costs[2 * ACTIONS] = 60, 33
    assert best_guess(as_seen(counts, costs), 0.5)[0] == plain_guess(counts, costs, 0.5)[0] == 0


def guess_of(*rows):
    """Each row is a pair, its cost, and its counts for three states and the goal."""
    counts, costs = np.zeros((3 * ACTIONS, 4), np.int64), np.zeros(3 * ACTIONS)
    for pair, cost, *outcomes in rows:
        counts[pair], costs[pair] = outcomes, cost
    return best_guess(as_seen(counts, costs)).tolist()


def test_of_free_routes_the_quickest_is_taken():
    stay, detour, end = (0, 0, 5, 0, 0, 0), (1, 0, 0, 5, 0, 0), (2, 0, 0, 0, 0, 5)
    assert guess_of(stay, detour, end, (3, 0, 0, 0, 0, 5)) == [2, 0, NO_GUESS]


def test_a_state_that_was_never_acted_in_is_cheaper_than_a_proven_trap():
    risky, safe = (0, 1, 0, 1, 0, 999), (1, 2, 0, 0, 0, 1000)
    assert guess_of(risky, safe) == [0, NO_GUESS, NO_GUESS]
    assert guess_of(risky, safe, (3, 1, 0, 1000, 0, 0)) == [1, NO_GUESS, NO_GUESS]


def test_a_free_loop_is_not_preferred_to_a_dear_way_to_the_goal():
    usual, wait, dear = (0, 0.001, 0, 1, 0, 999), (3, 0, 0, 3, 0, 0), (4, 1, 0, 0, 0, 1)
    assert guess_of(usual, wait, dear) == [0, 1, NO_GUESS]


@pytest.mark.parametrize("seed", range(4))
def test_the_stated_cost_and_the_chance_of_the_fallback_are_those_of_the_stored_rows(seed):
    keys = "env.rows=5", "env.cols=5", "env.success=0.7"
    folder = sspreg.run(*keys, "algo=optimal", "episodes=2", "seeds=1", f"seed={seed}")
    problem, (entry,) = sspreg.load_problem(*keys), summary(folder)["seeds"]
    listed = sspreg.load_policy(folder).set_index("state").best_guess
    lacks = np.array([not listed.get(name) for name in problem.state_names])
    pairs = [
        first + (0 if lacked else list(problem.action_names[first:]).index(listed[name]))
        for name, first, lacked in zip(problem.state_names, problem.first_pair, lacks, strict=False)
    ]
    moves, unit = problem.transitions.toarray()[pairs, :-1], np.eye(problem.states)
    cost = np.linalg.solve(unit - moves, problem.mean_cost[pairs])
    chance = np.linalg.solve(unit - moves * ~lacks[:, None], lacks)
    assert 0 < entry["best_guess_lacking"] == pytest.approx(problem.start @ chance)
    assert entry["best_guess_cost"] == pytest.approx(problem.start @ cost)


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
