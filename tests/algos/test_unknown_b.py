"""Algorithm 4 against its printed form, on a problem with a random start."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import given_counts, learner, play, record, sampled_experience, setup, situation

from sspreg.experiment.runner.seeds import Seed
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
    sizes = np.diff(ready.problem.first_pair), 0.1, episodes, ready.told["t_star"]
    playing = unknown_b(
        *sizes, lambda delta: Follower(ours._new_bernstein()), progress, ours.warmup
    )
    next(playing)
    return playing


def test_every_action_and_every_plan_is_that_of_the_printed_algorithm():
    problem = replace(setup(LINE).problem, start=np.array([0.05, 0.15, 0.8]))
    ready = replace(setup(LINE), problem=problem, solution=solve(problem))
    ours, planned = ready.learner(np.random.default_rng(0)), []
    main_plan = ours.main_plan

    def noted_plan(*arguments):
        plan = main_plan(*arguments)
        planned.append(ours.inner_plan.learner.upper[ours.known].tolist())
        return plan

    ours.main_plan = noted_plan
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


def test_with_large_counts_ulcvi_takes_the_unknown_states_for_the_goal():
    ready, progress, rng = (
        setup(f"{LINE} algo.warmup_episodes=1"),
        Progress(),
        np.random.default_rng(0),
    )
    playing, ours = printed_algorithm_4(ready, progress), ready.learner(rng)
    playing.send(0)
    playing.send((0.5, 3))  # state 0 becomes known, after one episode of one step
    ours.note_delegate(0, 1, 0.5, 1)
    seen, counts = sampled_experience(ready.problem, [10**15, 10**15, 0, 0, 0, 0], rng)
    given_counts(progress.ulcvi, seen, counts).policy()
    ours.main_plan(seen, situation(seen))
    expected = progress.ulcvi.plan.lower[0, 0]
    assert ours.optimistic_values()[0] == pytest.approx(expected, rel=1e-10)
    assert 0 < expected < 0.9 * ready.solution.values[0]


def printed_totals(ready, seed):
    """Return the printed algorithm's cost, steps and estimate, and when all states were known."""
    problem, rng, progress = ready.problem, np.random.default_rng(seed), Progress()
    playing, action, known_at = printed_algorithm_4(ready, progress), None, {}
    cost = steps = episodes = 0
    while episodes < ready.job.settings.episodes:
        if action is None:
            state = rng.choice(problem.states, p=problem.start)
            action = playing.send(state)
        first, end = problem.first_outcome[problem.first_pair[state] + action :][:2]
        outcome = first + np.searchsorted(
            problem.probability[first : end - 1].cumsum(), rng.random()
        )
        state, cost, steps = problem.next_state[outcome], cost + problem.cost[outcome], steps + 1
        episodes += state == problem.states
        with suppress(StopIteration):
            action = playing.send((problem.cost[outcome], state))
        known_at.setdefault(len(progress.estimates), episodes)
    return cost, steps, max(progress.estimates.values()), known_at[len(progress.estimates)]


def test_leaping_has_the_distribution_of_the_printed_algorithm():
    ready = setup(
        f"{LINE} env.states=2 env.seed=2 algo.warmup_episodes=6 episodes=40 "
        "algo.t_star=0.2 engine=leap checkpoints=2"
    )
    problem = replace(ready.problem, start=np.array([0.8, 0.2]))
    ready, leapt = replace(ready, problem=problem, solution=solve(problem)), []
    for seed in range(100):
        result = Seed(ready, seed).play().result()
        last, known = (
            {n: c[-1] for n, c in result.tables["regret.csv"].items()},
            result.tables["known.csv"],
        )
        leapt.append((last["cost"], last["steps"], known["estimate"].max(), known["episode"].max()))
    printed = [printed_totals(ready, seed) for seed in range(100)]
    for ours, theirs in zip(np.round(leapt, 9).T, np.round(printed, 9).T, strict=True):
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 0.01


@pytest.mark.parametrize(
    "env", ["random_mdp env.states=3", "lower_bound env.states=2 env.epsilon=0.1"]
)
def test_with_the_printed_constants_every_state_becomes_known(env):
    line = f"env={env} algo=ulcvi_unknown_b algo.constants=paper episodes=1e15 checkpoints=9"
    (result,), ready = play(line, 1), setup(line)
    known, warmup = result.tables["known.csv"], learner(line).warmup
    assert result.entry.number("known_states") == len(known["state"]) == ready.problem.states
    assert result.entry.number("reduction_episodes") == 10**15 - ready.problem.states * warmup
    assert known["estimate"] == pytest.approx(10 * known["optimal_cost"], rel=0.02)
