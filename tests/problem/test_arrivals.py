"""The searches of a problem's graph, against plain fixed points."""

import numpy as np
import pytest

from sspreg.problem.arrivals import Arrivals
from sspreg.problem.assembly import assemble
from sspreg.problem.slow import free_loop
from sspreg.support.numerics.arrays import offsets
from sspreg.support.numerics.graph import Graph, can_end, staying


def graph_of(actions):
    """`actions` has, for each state, the next states of each of its actions."""
    pairs = [heads for own in actions for heads in own]
    first_pair, first = offsets([*map(len, actions)]), offsets([*map(len, pairs)])
    return Graph(first_pair, first, np.concatenate(pairs).astype(np.int64))


def random_actions(rng):
    states = int(rng.integers(1, 9))
    return [
        [rng.choice(states + 1, rng.integers(1, 3)).tolist() for _ in range(rng.integers(1, 4))]
        for _ in range(states)
    ]


def plainly_reaching(actions, targets, inside):
    found = set(targets)
    for _ in actions:
        for state, own in enumerate(actions):
            if any(set(heads) <= inside and set(heads) & found for heads in own):
                found.add(state)
    return found


def plainly_arriving(actions, targets):
    inside = set(range(len(actions) + 1))
    for _ in actions:
        inside = plainly_reaching(actions, targets, inside)
    return inside


def test_arrivals_as_the_targets_dwindle():
    rng = np.random.default_rng(0)
    for _ in range(400):
        actions = random_actions(rng)
        graph, goal = graph_of(actions), len(actions)
        arrivals = Arrivals(graph, np.ones(graph.first_pair[-1], bool), np.ones(goal, bool))
        targets = set(range(goal + 1))
        for dropped in np.array_split(rng.permutation(goal), 3):
            arrivals.drop_targets(dropped)
            targets -= set(dropped.tolist())
            expected = plainly_arriving(actions, targets)
            assert {*np.flatnonzero(arrivals.arriving).tolist(), goal} == expected
            assert arrivals.safe.tolist() == [set(h) <= expected for own in actions for h in own]
        everything = set(range(goal + 1))
        ending = {*np.flatnonzero(can_end(graph)).tolist(), goal}
        assert ending == plainly_reaching(actions, {goal}, everything)


def test_staying():
    rng = np.random.default_rng(1)
    for _ in range(400):
        actions = random_actions(rng)
        graph = graph_of(actions)
        allowed = rng.random(graph.first_pair[-1]) < 0.7
        pairs = [(state, set(heads)) for state, own in enumerate(actions) for heads in own]
        kept = allowed.tolist()
        for _ in pairs:
            inside = {state for (state, _), keep in zip(pairs, kept, strict=True) if keep}
            kept = [keep and heads <= inside for (_, heads), keep in zip(pairs, kept, strict=True)]
        assert staying(graph, allowed).tolist() == kept


@pytest.mark.parametrize(
    "rung",
    [
        lambda s, goal: [[s - 1, s + 1]],  # a gambler's ruin
        lambda s, goal: [[s - 1, s + 1], [s]],  # in which one may wait
        lambda s, goal: [[s - 1, goal], [s]],  # a ladder of dead ends
    ],
)
def test_a_long_line_of_losses_takes_two_searches_a_state(rung):
    graph = graph_of([[[0]], *(rung(state, 2000) for state in range(1, 2000))])
    arrivals = Arrivals(graph, np.ones(graph.first_pair[-1], bool), np.zeros(2000, bool))
    assert not arrivals.arriving.any()
    assert arrivals.searches <= 2 * 2000


def test_a_free_loop_is_named_by_a_state_on_it():
    rows = [(0, 0, 1, 1, 0), (1, 0, 2, 1, 0), (2, 0, 1, 1, 0), (2, 1, 3, 1, 1)]
    assert free_loop(assemble("lasso", tuple(zip(*rows, strict=True)), [1, 0, 0])) == 1
