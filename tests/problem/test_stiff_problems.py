"""The solver against exact arithmetic, on problems with free steps and very small chances."""

import os
import random
from fractions import Fraction

import pytest

import sspreg
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL


def stiff_problem(seed):
    """Action 0 makes a proper policy. The others are cheap, and may make progress only by luck."""
    draw, rows = random.Random(seed), []
    states, rarest = draw.randint(2, 9), draw.choice([2, 4, 5, 7, 9, 9])
    is_ladder = draw.random() < 0.6  # the likely outcomes lead away from the goal
    for state in range(states):
        for action in range(draw.randint(1, 3)):
            rare = [10.0 ** -draw.randint(1, rarest) for _ in range(draw.randint(0, 2))]
            chances = [1 - sum(rare), *rare]
            heads = [draw.randrange(state * is_ladder, states)]
            heads += [draw.randrange(state - 2 if is_ladder else GOAL, states) for _ in rare]
            if is_ladder and rare:
                heads[1] = state - 1
            price = draw.choice([0, 0, 0, 1e-12, 1e-9, 1e-6, draw.random()])
            if action == 0:
                heads[draw.choice([0, 0, len(rare)])] = draw.choice([GOAL, state - 1])
                price = draw.choice([price, 1, 1, 1e3, 1e6])
            outcomes = zip(heads, chances, strict=True)
            rows += [(state, action, max(head, GOAL), chance, price) for head, chance in outcomes]
    return assemble("stiff", tuple(zip(*rows, strict=True)), [1] * states)


def exact_rows(problem):
    """Return each pair's chances, which add up to exactly 1, by next state."""
    rows = [list(map(Fraction, row)) for row in problem.transitions.toarray()]
    return [[chance / sum(row) for chance in row] for row in rows]


def evaluated(rows, costs, policy):
    """Solve (I − P) J = c by Gauss–Jordan elimination."""
    system = [
        [(state == column) - chance for column, chance in enumerate(rows[pair][:-1])]
        + [costs[pair]]
        for state, pair in enumerate(policy)
    ]
    for pivot, _ in enumerate(system):
        own = system[pivot] = [entry / system[pivot][pivot] for entry in system[pivot]]
        for index, row in enumerate(system):
            if index != pivot and row[pivot]:
                system[index] = [a - row[pivot] * b for a, b in zip(row, own, strict=True)]
    return [row[-1] for row in system]


def iterated(problem, rows, costs, policy, allowed):
    """Return the best proper policy among the allowed pairs, its values, and the pairs as good."""
    while True:
        values = evaluated(rows, costs, policy)
        q = {p: costs[p] + sum(map(Fraction.__mul__, rows[p], values)) for p in allowed}
        before = list(policy)
        for pair in allowed:
            if q[pair] < q[policy[state := problem.state_of_pair[pair]]]:
                policy[state] = pair
        if policy == before:
            return policy, values, [p for p in allowed if q[p] == values[problem.state_of_pair[p]]]


def exact_solution(problem):
    """Return the optimal costs, and the times of the fastest optimal policy."""
    rows, policy = exact_rows(problem), problem.first_pair[:-1].tolist()
    costs = list(map(Fraction, problem.mean_cost))
    policy, values, optimal = iterated(problem, rows, costs, policy, range(problem.pairs))
    return values, iterated(problem, rows, [1] * problem.pairs, policy, optimal)[1]


def test_the_solver_is_right_or_refuses_and_refuses_only_what_is_slow():
    """Set STIFF_PROBLEMS=1000 or more for a long run."""
    refused, count = 0, int(os.environ.get("STIFF_PROBLEMS", 200))
    for seed in range(count):
        values, times = exact_solution(problem := stiff_problem(seed))
        try:
            found = sspreg.solve(problem).values
        except sspreg.InputError:
            refused += 1
            assert max(times) >= 1e9, seed
        else:
            assert found == pytest.approx(list(map(float, values)), rel=1e-6, abs=0), seed
    assert 0 < refused < count / 2
