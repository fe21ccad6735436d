"""Rewards and discounts, against value iteration and against a listing of all policies."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import summary, write

import sspreg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
COIN = "state,action,next_state,probability,reward\ns,toss,goal,0.5,1\ns,toss,t,0.5,0\nt,on,t,1,0\n"
FOREST = {
    "transitions": [[[0.1, 0.9, 0], [0.1, 0, 0.9], [0.1, 0, 0.9]], [[1.0, 0, 0]] * 3],
    "rewards": [[0, 0], [0, 1], [4, 2]],
    "action_first": True,
    "discount": 0.9,
}


def sparse_chances(rng, states, actions):
    """P[s, a, s'], with the end as the last column."""
    weights = rng.random((states, actions, states + 1)) * (
        rng.random((states, actions, states + 1)) < 0.3
    )
    weights[*np.indices((states, actions)), rng.integers(states + 1, size=(states, actions))] += 1
    return weights / weights.sum(axis=2, keepdims=True)


@pytest.mark.parametrize("seed", range(40))
def test_a_discounted_problem_against_value_iteration(seed):
    rng = np.random.default_rng(seed)
    states, actions, discount = rng.integers(1, 6), rng.integers(1, 4), rng.choice([0, 0.5, 0.9])
    chances = sparse_chances(rng, states, actions)
    rewards = rng.normal(rng.choice([-3, 0, 3]), 1, chances.shape)
    values = np.zeros(states + 1)
    for _ in range(400):
        q = (chances * (rewards + discount * values)).sum(axis=2)
        values[:-1] = q.max(axis=1)
    start = rng.dirichlet(np.ones(states))
    solution = sspreg.solve(
        sspreg.from_arrays(
            chances, None, start, rewards=rewards, discount=discount, action_first=False
        )
    )
    assert solution.optimal_value == pytest.approx(start @ values[:-1])
    assert [solution.reward_value(s) for s in range(states)] == pytest.approx(values[:-1])
    assert [solution.action(s) for s in range(states)] == q.argmax(axis=1).tolist()
    assert solution.gaps[: q.size] == pytest.approx((values[:-1, None] - q).ravel(), abs=1e-9)


def total_reward(chances, rewards):
    """Of a Markov chain in which nothing positive is earned twice: −∞ if it can pay for ever."""
    states = len(chances)
    reach = (
        np.linalg.matrix_power(np.eye(states + 1) + np.vstack([chances, np.zeros(states + 1)]), 9)
        > 0
    )
    recurrent = np.array([(reach[s] <= reach[:, s]).all() for s in range(states)])
    values, passing = np.zeros(states), np.flatnonzero(~recurrent)
    moves = chances[np.ix_(passing, passing)]
    values[passing] = np.linalg.solve(np.eye(len(passing)) - moves, rewards[passing])
    return np.where(reach[:-1, :-1] @ (recurrent & (rewards < 0)), -np.inf, values)


def best_of_all_policies(chances, rewards):
    states, actions, _ = chances.shape
    means, own = (chances * rewards).sum(axis=2), np.arange(states)
    policies = product(range(actions), repeat=states)
    return np.max([total_reward(chances[own, p], means[own, p]) for p in policies], axis=0)


def test_rewards_on_ending_against_a_listing_of_all_policies():
    rng, seen = np.random.default_rng(0), {"stop": 0, "dead end": 0, "refused": 0}
    for _ in range(250):
        states, actions = rng.integers(1, 5), rng.integers(1, 3)
        chances = sparse_chances(rng, states, actions)
        rewards = -rng.random(chances.shape) * (rng.random((states, actions, 1)) < 0.4)
        rewards[..., -1] = rng.normal(0, 2, (states, actions))
        if rng.random() < 0.3:  # a trap, which is free or not
            chances[-1] = np.arange(states + 1) == states - 1
        if not (chances * rewards > 0).any():
            continue
        best = best_of_all_policies(chances, rewards)
        if best[0] == -np.inf:
            with pytest.raises(sspreg.InputError, match="dead end"):
                sspreg.from_arrays(chances, rewards=rewards, action_first=False)
            seen["refused"] += 1
            continue
        solution = sspreg.solve(
            problem := sspreg.from_arrays(chances, rewards=rewards, action_first=False)
        )
        for state in (*problem.state_names, *problem.dead_ends):
            assert solution.reward_value(state) == pytest.approx(best[int(state)], abs=1e-9)
        seen["stop"] += actions in solution.to_frame().action.tolist()
        seen["dead end"] += bool(problem.dead_ends)
    assert min(seen.values()) >= 2, seen


@pytest.mark.parametrize("seed", range(10))
def test_a_discount_of_one_allows_any_rewards_where_every_policy_ends(seed):
    rng = np.random.default_rng(seed)
    chances = 0.9 * sparse_chances(rng, 4, 2) + 0.1 * (np.arange(5) == 4)
    rewards, start = rng.normal(1, 1, chances.shape), np.ones(4)
    solution = sspreg.solve(sspreg.from_arrays(chances, None, start, rewards=rewards, discount=1))
    assert solution.reward_values == pytest.approx(best_of_all_policies(chances, rewards))
    with pytest.raises(sspreg.InputError, match=r"env.discount below 1, or to 1"):
        sspreg.from_arrays(chances, None, start, rewards=rewards)


@pytest.mark.parametrize("discount", [None, 1])
def test_a_reward_that_can_be_earned_for_ever_is_refused(discount):
    with pytest.raises(sspreg.InputError, match=r"Set env.discount below 1\.$"):
        sspreg.from_arrays(**FOREST | {"discount": discount})


def test_the_forest():
    assert sspreg.solve(sspreg.from_arrays(**FOREST)).optimal_value == pytest.approx(26.244)


def test_a_negative_cost_with_a_discount_is_a_reward():
    as_costs = FOREST | {"rewards": None, "costs": -np.array(FOREST["rewards"])}
    assert sspreg.solve(sspreg.from_arrays(**as_costs)).optimal_value == pytest.approx(26.244)


def test_giving_up_is_in_the_users_terms():
    frame = pd.DataFrame(
        [["s", "try", "goal", 1, -9], ["s", "luck", "goal", 0.1, 5], ["s", "luck", "s", 0.9, -9]]
    )
    frame.columns = ["state", "action", "next_state", "probability", "reward"]
    for discount in (None, 0.5):
        solution = sspreg.solve(sspreg.from_dataframe(frame, give_up_cost=2, discount=discount))
        assert (solution.optimal_value, solution.action("s")) == (pytest.approx(-2), "give up")


def test_a_problem_in_costs_has_no_value():
    assert sspreg.solve(sspreg.load_problem("env=grid")).optimal_value is None


def test_solve_answers_in_rewards_and_an_export_does_too(cli):
    write("t.csv", COIN)
    words = "solve", "env=table", "env.path=t.csv"
    assert "optimal value from the start  0.5" in cli(*words).out
    first = json.loads(cli(*words, "--json").out)
    assert (first["optimal_value"], first["reward_values"]) == (0.5, {"s": 0.5, "t": 0})
    for file in ("e.csv", "e.xlsx"):
        cli(*words, "--export", file)
        again = cli("solve", "env=table", f"env.path={file}", "--json")
        assert (json.loads(again.out) | {"name": "t.csv"}, again.err) == (first, "")
    assert "horizon cannot be used" in cli(*words, "horizon=5", status=2).err


def test_a_run_says_what_its_regret_means_and_is_repeated_without_its_source(cli, capsys):
    words = {"episodes": 50, "seeds": 1, "jobs": 1}
    sspreg.run(problem=sspreg.from_arrays(**FOREST), out="o", **words)
    assert "with the chance 0.1, so regret is the discounted return" in capsys.readouterr().err
    assert "so regret is" in cli("run", "--from", "o", "jobs=1", "out=again").err
    assert summary("again")["problem"]["optimal_value"] == pytest.approx(26.244)
    # The same costs, but every value is 10 higher.
    shifted = sspreg.from_arrays(**FOREST | {"rewards": np.array(FOREST["rewards"]) + 1})
    with pytest.raises(sspreg.InputError, match="has changed"):
        sspreg.run(problem=shifted, out="o", **words)
