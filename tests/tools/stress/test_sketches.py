"""Drawing, changing, planting and shrinking small problems."""

import numpy as np
import pytest
from support import made_up_seed, setup

from sspreg.problem.model import GOAL
from sspreg.tools.stress import candidates
from sspreg.tools.stress.arena import Candidate, Played, regret_floor
from sspreg.tools.stress.candidates import draw, plants
from sspreg.tools.stress.sketch import Row, actions, simpler, size, solved, tidy, without
from sspreg.tools.stress.verdict import how_it_grows, what_fools

TWO_ARMS = Row(0, 0, GOAL, 1, 0.5), Row(0, 1, GOAL, 1, 1.0)


def test_every_sketch_has_chances_that_add_up_and_is_tidy():
    rng, fit = np.random.default_rng(0), 0
    for _ in range(100):
        sketch = draw(rng)
        for _ in range(3):
            sketch = candidates.change(sketch, rng) or sketch
        for outcomes in actions(sketch):
            assert sum(row.chance for row in outcomes) == pytest.approx(1, abs=1e-9)
            assert min(row.chance for row in outcomes) > 0
        fit += solved(sketch) is not None
    assert fit > 40


@pytest.mark.parametrize(
    "rewrite", [candidates._slow_down, candidates._deepen, candidates._add_noise]
)
def test_making_an_action_harder_keeps_its_value(rewrite):
    for seed in range(10):
        rows = rewrite([TWO_ARMS[0]], 1, np.random.default_rng(seed))
        _, solution = solved(tidy([*without(TWO_ARMS, (0, 0)), *rows]))
        assert solution.optimal_cost == pytest.approx(0.5, rel=0.05)  # but for rounding


def test_a_plant_makes_the_neglected_action_the_best_and_foretells_the_regret():
    (plant,) = plants(TWO_ARMS, *solved(TWO_ARMS), np.array([[1000, 9]]))
    _, solution = solved(plant.sketch)
    # p = 0.5/1 + 1/10, so the action now costs 0.4, and nine tries miss that with 0.4⁹.
    assert (solution.policy[0], solution.optimal_cost) == (1, pytest.approx(0.4))
    assert plant.regret == pytest.approx(0.4**9 * 0.1 * 1000)


def test_shrinking_only_offers_smaller_problems_and_can_skip_a_state():
    long = tidy([Row(0, 0, 1, 1, 0.123), *(row._replace(state=1) for row in TWO_ARMS)])
    options = simpler(long, solved(long)[1])
    assert TWO_ARMS in options
    assert all(size(option) < size(long) for option in options)


def test_a_rival_with_almost_no_regret_counts_as_more():
    assert regret_floor(*solved(TWO_ARMS), 10**4) == pytest.approx(0.5 * np.log(10**4))
    assert regret_floor(*solved(TWO_ARMS), 1) == 1


def test_many_cheap_tries_do_not_pass_for_a_preference():
    tries = Row(0, 0, 0, 0.99, 0.001), Row(0, 0, GOAL, 0.01, 0.001), TWO_ARMS[1]
    played = {0: [Played(810.0, np.array([10_000, 900]))], 1: [Played(0.9, np.array([99_900, 1]))]}
    assert "prefers 'a1'" in what_fools(Candidate(tries, *solved(tries), 1, played), "rival")


@pytest.mark.parametrize(
    ("rivals_tries", "ending"),
    [(1, "once a seed. That"), (7, "once a seed, while rival plays it 7 times. That")],
)
def test_a_rival_is_named_only_if_it_plays_the_worse_action_more_or_less(rivals_tries, ending):
    problem, solution = solved(TWO_ARMS)
    own, theirs = (np.where(solution.gaps > 0, tries, 1000) for tries in (1, rivals_tries))
    played = {0: [Played(1.0, own)], 1: [Played(1.0, theirs)]}
    assert ending in what_fools(Candidate(TWO_ARMS, problem, solution, 1, played), "rival")


@pytest.mark.parametrize(
    ("regret", "words"),
    [
        (lambda k: 500 + k, "adds 1. So the regret still grows almost linearly."),
        (lambda k: k**0.5, "adds 0.0185. So the regret is slowing down."),
        (lambda k: min(k, 9), "adds 0 to its regret, and in the second half of 1,000 it adds 0."),
    ],
)
def test_the_sentence_on_growth(regret, words):
    def candidate(episodes):
        stored = made_up_seed(setup(f"episodes={episodes}"), 0, regret)
        return Candidate(TWO_ARMS, *solved(TWO_ARMS), 1, {0: [Played(1.0, None, stored)]})

    assert how_it_grows(candidate(100), candidate(1000)).endswith(words)
