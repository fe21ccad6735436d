"""Algorithm 4 against its printed form, on a problem with a random start."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import learner, record, setup

from sspreg.learning.follower import Follower
from sspreg.paper.algorithm_4 import Progress, printed_warm_up, unknown_b
from sspreg.problem.solver import solve

LINE = (
    "env=random_mdp env.states=3 env.seed=7 algo=ulcvi_unknown_b algo.constants=paper "
    "algo.ties=first algo.tolerance=0 algo.warmup_episodes=12 episodes=150"
)


def printed_algorithm_4(ready, progress):
    """Its Bernstein-SSPs are the product's, which tests of their own cover."""
    episodes, ours = ready.job.settings.episodes, ready.learner(np.random.default_rng(0))
    sizes = np.diff(ready.problem.first_pair), 0.1, episodes, ready.solution.t_star
    playing = unknown_b(*sizes, lambda delta: Follower(ours.new_bernstein()), progress, ours.warmup)
    next(playing)
    return playing


def test_every_action_and_every_plan_is_that_of_the_printed_algorithm():
    problem = replace(setup(LINE).problem, start=np.array([0.05, 0.15, 0.8]))
    ready = replace(setup(LINE), problem=problem, solution=solve(problem))
    ours, planned = ready.learner(np.random.default_rng(0)), []
    ours.watch = lambda ulcvi, *_: planned.append(ulcvi.upper[ours.known].tolist())
    _, steps, _ = record(problem, ours, 150)

    playing, answer, plans = printed_algorithm_4(ready, progress := Progress()), None, {}
    for state, action, *outcome in steps[:-1]:
        assert (playing.send(state) if answer is None else answer) == action
        if plan := getattr(progress.ulcvi, "plan", None):
            plans.setdefault(id(plan), (plan, sorted(progress.estimates)))
        answer = playing.send(outcome)
    estimates = {state: found.estimate for state, found in ours.findings.items()}
    assert estimates == pytest.approx(progress.estimates)
    assert ours.estimate == max(estimates.values()) > 1.05 * list(estimates.values())[-1]
    assert {len(values) for values in planned} == {1, 2, 3}
    expected = [plan.upper[0, known].tolist() for plan, known in plans.values()]
    assert planned == [pytest.approx(values) for values in expected]


def test_the_printed_warm_up():
    line = "env=lower_bound env.b_star=2 algo=ulcvi_unknown_b algo.constants=paper"
    # T* = 2, S = A = 4, K = 10,000 and δ = 0.1
    assert learner(line).warmup == pytest.approx(1e4 * 4 * 16 * 4 * math.log(3.2e6) ** 3)
    assert learner(line).warmup == printed_warm_up(np.full(4, 4), 0.1, 10_000, 2.0)
