"""ULCVI and the reduction against the printed algorithms, and against their theory."""

import math

import numpy as np
import pytest
from pseudocode import PracticalULCVI
from support import by_step, finals, given_counts, learner, play, record, sampled_experience, setup

from sspreg.paper.algorithm_1 import reduction
from sspreg.paper.algorithm_2 import ULCVI

PLAIN = {"paper": ULCVI, "practical": PracticalULCVI}
SMALL = "env=random_mdp env.states=3 env.costs=bernoulli"
EXACT = "algo.ties=first algo.tolerance=0"
THREE = [SMALL, "env.rows=2 env.cols=3", "env=lower_bound env.b_star=2 env.epsilon=0.2"]


def printed_reduction(line, constants):
    """Return Algorithm 1, ready for its first start state, and its finite-horizon algorithm."""
    ready, made = setup(line), []
    time = ready.solution.t_star * (1 if constants == "paper" else 1.1 / 8)  # the shorter horizon
    sizes = np.diff(ready.problem.first_pair), 0.1, ready.job.settings.episodes
    bound = ready.solution.b_star / ready.problem.cost_scale
    playing = reduction(
        *sizes, bound, time, lambda *a: made.append(PLAIN[constants](*a)) or made[0]
    )
    next(playing)
    return playing, made[0]


@pytest.mark.parametrize("env", [*THREE, f"{SMALL} env.branching=2 env.actions=3 env.seed=4"])
@pytest.mark.parametrize(
    ("constants", "scale"),
    [
        *(("practical", scale) for scale in (3, 40, 10**5)),
        *(("paper", scale) for scale in (40, 10**9, 10**13, 10**15 // 3)),
    ],
)
def test_values_and_policy_are_those_of_the_plain_algorithm(env, constants, scale):
    line = f"{env} {EXACT} algo.constants={constants} episodes=10"
    problem, rng = setup(line).problem, np.random.default_rng(1)
    visits = rng.integers(scale, 3 * scale, problem.pairs)
    visits[1] *= scale > 5  # with few visits, one pair has none
    experience, counts = sampled_experience(problem, visits, rng)
    plain = given_counts(printed_reduction(line, constants)[1], experience, counts)
    plain.m, ours = 6, learner(line).learner
    expected = plain.policy()[:, : problem.states]
    assert by_step(ours.plan(experience, 7)).tolist() == expected.tolist()
    if constants == "practical":  # these have no use for J_upper
        np.testing.assert_allclose(ours.lower, plain.lower, rtol=1e-11)
        return
    believed = ours.estimates(experience)
    for found, table in ((believed.lower, plain.plan.lower), (believed.upper, plain.plan.upper)):
        np.testing.assert_allclose(found, table[:-1, :-1], rtol=1e-10)
    assert (believed.lower[0] == ours.lower).all()
    assert (believed.upper[0] == ours.upper).all()
    assert scale < 10**14 or (ours.lower > 0.9 * setup(line).solution.values).all()


@pytest.mark.parametrize(
    "change",
    ["variance_term=2.1", "cost_term=5.5", "horizon_term=61", "gap_term=0.07", "log_scale=0.99"],
)
def test_that_comparison_notices_a_changed_constant(change):
    # A short horizon keeps the H³ term from hiding the others.
    line = f"{SMALL} algo=ulcvi horizon=4 algo.constants=paper {EXACT}"
    problem = setup(line).problem
    experience, counts = sampled_experience(problem, [10**8] * 6, np.random.default_rng(0))
    plain = ULCVI(np.full(3, 2), 4, 0.1, np.zeros(4), setup(line).finite.b_star)
    given_counts(plain, experience, counts).policy()
    for given, agrees in ((line, True), (f"{line} algo.{change}", False)):
        ours = learner(given).learner
        ours.plan(experience, 1)
        assert np.allclose(ours.lower, plain.plan.lower[0, :-1], rtol=1e-11, atol=0) == agrees


@pytest.mark.parametrize("env", [*THREE, "env=chain env.states=2"])
def test_with_the_same_outcomes_ulcvi_plain_takes_the_same_actions(env):
    line = f"{env} episodes=150"
    engine, steps, plans = record(
        setup(line).problem, learner(f"{line} {EXACT} algo.constants=paper"), 150
    )
    plain, made = learner(f"{line} algo=ulcvi_plain"), {}
    for time, (state, action, cost, next_state) in enumerate(steps):
        assert plain.act(state) == action
        made.setdefault(id(plain.ulcvi.plan), (time, plain.ulcvi.plan))
        plain.observe(state, action, cost / setup(line).problem.cost_scale, next_state)
    assert ([time for time, _ in made.values()], plain.ulcvi.m) == (plans, engine.intervals)
    assert engine.intervals > 150 or "chain" not in env


@pytest.mark.parametrize("env", [SMALL, "env=chain env.states=2"])
def test_with_the_practical_constants_too_the_actions_are_the_same(env):
    line = f"{env} {EXACT} episodes=150"
    _, steps, _ = record(setup(line).problem, learner(line), 150)
    playing, answer = printed_reduction(line, "practical")[0], None
    for state, action, *outcome in steps[:-1]:
        assert (playing.send(state) if answer is None else answer) == action
        answer = playing.send(outcome)


def test_ulcvi_plain_runs_and_refuses_a_large_problem(cli):
    words = "run", "algo=ulcvi_plain", "episodes=20", "seeds=1"
    assert "ulcvi_plain (paper)" in cli(*words, "env=lower_bound").out
    printed = cli(*words, "env.rows=12", "env.cols=12", status=2).err
    assert "too large for algo=ulcvi_plain" in printed


@pytest.mark.parametrize("visits", [0, 1000, 10**12, 10**17])
def test_paper_constants_are_optimistic_and_pessimistic(visits):
    line = f"{SMALL} algo.constants=paper episodes=10 algo.tolerance=0"
    problem, ours = setup(line).problem, learner(line).learner
    moves, cost = problem.transitions.toarray()[:, :-1], problem.mean_cost
    for seed in range(5):
        experience, _ = sampled_experience(problem, [visits] * 6, np.random.default_rng(seed))
        best = played = ours.briefing.terminal_costs
        for actions in by_step(ours.plan(experience, 1))[::-1]:
            best = (cost + moves @ best).reshape(3, 2).min(axis=1)
            played = (cost + moves @ played)[problem.first_pair[:-1] + actions]
        assert (ours.lower <= best).all()
        assert (best <= played + 1e-12).all()
        assert (played <= ours.upper).all()
        assert visits < 10**17 or (ours.upper - ours.lower).max() < 1e-3


@pytest.mark.parametrize("line", ["episodes=1e12", "episodes=1e5 algo.constants=paper"])
def test_plans_stay_within_the_papers_bound(line):
    for result in play(line, 2):
        found = result.entry.to_json()
        assert 44 < found["plans"] <= 3 * 44 * math.log(found["intervals"] * found["horizon"])


def test_stopping_the_induction_early_changes_no_value_by_more_than_the_steps_left_could():
    problem, rng = setup("env=grid").problem, np.random.default_rng(0)
    experience, _ = sampled_experience(problem, rng.integers(5, 500, problem.pairs), rng)
    whole, early = (learner(f"algo.tolerance={tolerance}").learner for tolerance in (0, 1e-9))
    policies = [by_step(ours.plan(experience, 1)).tolist() for ours in (whole, early)]
    assert policies[0] == policies[1]
    assert 0 < np.abs(whole.lower - early.lower).max() < 1e-9 * whole.briefing.horizon


def test_practical_constants_on_the_grid():
    assert finals("env=grid", 20).mean() <= 2800


def test_paper_constants_are_linear_on_the_grid_and_say_so(cli):
    half, whole = (finals(f"algo.constants=paper episodes={k}", 10).mean() for k in (5000, 10000))
    assert 1.6 < whole / half < 2.6
    assert "bonus outweighs" in cli("run", "algo.constants=paper", "episodes=10", "seeds=1").err


def test_paper_constants_learn_a_bandit_by_1e15():
    line = "env=lower_bound env.states=2 env.actions=2 env.epsilon=0.1 algo.constants=paper"
    # Until then the actions take turns at doubling, so each has a third to two thirds of the plays.
    assert 0.1 / 3 <= finals(f"{line} episodes=1e9", 3).mean() / 1e9 <= 0.2 / 3
    assert finals(f"{line} episodes=1e15", 3).mean() / 1e15 < 0.002


class TestUnknownB:
    def test_is_not_told_b_star_and_estimates_it(self):
        line = "algo=ulcvi_unknown_b"
        assert "b_star" not in learner(line).briefing.told
        (result,) = play(line, 1)
        assert result.entry.number("reduction_episodes") > 5000
        assert result.entry.number("b_star_estimate") > setup(line).solution.b_star / 2

    def test_the_estimate_is_a_multiple_of_the_warm_ups_mean_cost(self):
        line = "env=chain env.states=1 algo=ulcvi_unknown_b algo.warmup_episodes=7"
        planner = learner(f"{line} algo.estimate_factor=10")
        _, steps, _ = record(setup(line).problem, planner, 20)
        seventh = [index for index, step in enumerate(steps) if step[3] == 1][6]
        assert planner.estimate == pytest.approx(10 * sum(s[2] for s in steps[: seventh + 1]) / 7)
        assert planner.details(20)["reduction_episodes"] == 13

    def test_each_random_start_has_its_own_warm_up(self):
        (result,) = play("env=lower_bound algo=ulcvi_unknown_b algo.warmup_episodes=25", 1)
        assert result.entry.number("known_states") == 4
        assert result.entry.number("reduction_episodes") == 10_000 - 4 * 25

    def test_paper_constants_are_bernstein_ssp_throughout(self):
        line = "algo.constants=paper episodes=300 algo.ties=first engine=step"
        alone = finals(f"algo=bernstein_ssp {line} algo.delta={0.1 / 11}", 2)
        assert finals(f"algo=ulcvi_unknown_b {line}", 2).tolist() == alone.tolist()
        assert "Bernstein-SSP throughout" in learner(f"algo=ulcvi_unknown_b {line}").caveat(1)
