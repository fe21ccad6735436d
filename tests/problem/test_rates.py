"""The lower bound of an instance, against closed forms and its primal problem."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from support import HEADER, read, setup

import sspreg
from sspreg.problem.assembly import assemble


def kl(p, q):
    return p * math.log(p / q) + (1 - p) * math.log((1 - p) / (1 - q))


def test_two_arms_have_the_rate_of_lai_and_robbins(cli):
    read(f"{HEADER}s,a,goal,0.3,1\ns,a,goal,0.7,0\ns,b,goal,0.4,1\ns,b,goal,0.6,0\n")
    found = json.loads(cli("solve", "env=table", "env.path=t.csv", "--json").out)
    rate = pytest.approx(0.1 / kl(0.4, 0.3), rel=1e-10)
    assert found["lower_bound_rate"] == rate
    assert found["lower_bound_pairs"] == [
        {"state": "s", "action": "b", "gap": pytest.approx(0.1), "rate": rate}
    ]
    assert "least regret ÷ ln K as K → ∞  4.428" in cli("solve", "env=table", "env.path=t.csv").out


def test_a_sure_outcome_can_hide_only_a_free_step_to_the_goal():
    best = 1 / 0.03
    expected = sum((value - best) / math.log(value / best) for value in (41, best + 1))
    assert setup("env=lottery").solution.lower_bound_rate == pytest.approx(expected, rel=1e-10)


def test_a_tiny_gap_adds_twice_its_variance_over_itself():
    line = "env=lower_bound env.states=1 env.actions=2 env.epsilon=1e-9"
    assert setup(line).solution.lower_bound_rate == pytest.approx(2 * 0.25 * 0.75 / 1e-9, rel=1e-6)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9 / 7])
def test_a_gap_that_is_only_rounding_counts_as_a_tie_in_any_unit(unit):
    # Both actions cost 0.3 on average. The second also leads on to a state with a worse action.
    rows = [(0, 0, 2, 1, 0.3), (0, 1, 1, 0.5, 0.2), (0, 1, 1, 0.5, 4e-13), (1, 0, 2, 1, 0.2)]
    problem = assemble("tie", tuple(zip(*rows, (1, 1, 2, 1, 0.4), strict=True)), [1, 0])
    solution = sspreg.solve(replace(problem, cost=problem.cost * unit))
    assert solution.gaps[1] > 0
    assert solution.lower_bound_rate / unit == pytest.approx(0.2 / math.log(2))


def least_divergence(outcomes, chances, value):
    """The least KL(p ‖ q) with E_q X ≤ J. What q lacks is a free step to the goal."""
    limits = [
        {"type": "ineq", "fun": lambda logs: 1 - np.exp(logs) @ outcomes / value},
        {"type": "ineq", "fun": lambda logs: 1 - np.exp(logs).sum()},
    ]
    start = np.log(chances * value / (chances @ outcomes))
    options = {"ftol": 1e-14, "maxiter": 500}
    return minimize(
        lambda x: chances @ (np.log(chances) - x), start, constraints=limits, options=options
    ).fun


def test_random_problems_against_the_primal_problem():
    rng, seen = np.random.default_rng(0), {"ties": 0, "unreached": 0, "terms": 0}
    for _ in range(60):
        states, rows = int(rng.integers(1, 5)), []
        for state, action in np.ndindex(states, 3):
            heads = [*rng.integers(states + 1, size=rng.integers(1, 3))]
            heads += [] if action else [state + 1]
            rows += [(state, action, s, 1 / len(heads), rng.choice([0, 0, 1, 3])) for s in heads]
        problem = assemble("random", tuple(zip(*rows, strict=True)), np.arange(states) == 0)
        solution, moves = sspreg.solve(problem), problem.transitions.toarray()[:, :-1]
        tied, reached = solution.gaps < 1e-9, problem.start > 0
        for _ in range(states):
            reached |= moves[tied & reached[problem.state_of_pair]].any(axis=0)
        returns = problem.cost + np.append(solution.values, 0)[problem.next_state]
        expected = np.zeros(problem.pairs)
        for pair, state in enumerate(problem.state_of_pair):
            own, value = problem.pair_of_outcome == pair, solution.values[state]
            if reached[state] and value > 1e-9 and not tied[pair]:
                divergence = least_divergence(returns[own], problem.probability[own], value)
                expected[pair] = solution.gaps[pair] / divergence
        np.testing.assert_allclose(solution.lower_bound_terms, expected, rtol=1e-5)
        seen["ties"] += tied.sum() > problem.states
        seen["unreached"] += not reached.all()
        seen["terms"] += np.count_nonzero(expected)
    assert min(seen.values()) >= 5
