"""ULCVI and the reduction against the transcription in pseudocode.py, and against their theory."""

import math

import numpy as np
import pseudocode
import pytest
from support import by_step, finals, learner, play, record, sampled_experience, setup

CONSTANTS = {"paper": pseudocode.PAPER, "practical": pseudocode.PRACTICAL}
SMALL = "env=random_mdp env.states=3 env.costs=bernoulli"
EXACT = "algo.ties=first algo.tolerance=0"


def transcription(line, constants):
    problem, solution, job = setup(line).problem, setup(line).solution, setup(line).job
    sizes = problem.states, problem.pairs // problem.states, job.settings.episodes
    return pseudocode.ulcvi_for_ssp(*sizes, solution.b_star, solution.t_star, CONSTANTS[constants])


def plans_on_the_same_experience(line, constants, scale):
    line = f"{line} {EXACT} algo.constants={constants} episodes=10"
    problem, rng = setup(line).problem, np.random.default_rng(1)
    visits = rng.integers(scale, 3 * scale, problem.pairs)
    visits[1] *= scale > 5  # with few visits, one pair has none
    experience, counts = sampled_experience(problem, visits, rng)
    theirs, ours = transcription(line, constants), learner(line).learner
    for pair, key in enumerate(theirs.N):
        theirs.N[key] = counts[pair].tolist()
        theirs.C[key], theirs.C2[key] = experience.cost_sum[pair], experience.cost_square_sum[pair]
    theirs.plan(7)
    return by_step(ours.plan(experience, 7)), ours, theirs


@pytest.mark.parametrize("env", [SMALL, f"{SMALL} env.branching=2 env.actions=3 env.seed=4"])
@pytest.mark.parametrize(
    ("constants", "scale"),
    [("practical", 3), ("practical", 40), ("practical", 10**5), ("paper", 40), ("paper", 10**14)],
)
def test_values_and_policy_match_the_pseudocode(env, constants, scale):
    policy, ours, theirs = plans_on_the_same_experience(env, constants, scale)
    assert policy.tolist() == theirs.policy
    np.testing.assert_allclose(ours.lower, theirs.lower, rtol=1e-11)
    if constants == "paper":  # the practical constants have no use for J_upper
        np.testing.assert_allclose(ours.upper, theirs.upper, rtol=1e-11)


@pytest.mark.parametrize(
    "change",
    ["variance_term=2.1", "cost_term=5.5", "horizon_term=61", "gap_term=0.07", "log_scale=0.99"],
)
def test_that_comparison_notices_a_changed_constant(change):
    # A short horizon keeps the H³ term from hiding the others.
    line = f"{SMALL} algo=ulcvi horizon=4 algo.constants=paper {EXACT}"
    problem = setup(line).problem
    experience, counts = sampled_experience(problem, [10**8] * 6, np.random.default_rng(0))
    theirs = pseudocode.ULCVI(3, 2, 4, 0.1, 0, setup(line).finite.b_star, pseudocode.PAPER)
    for pair, key in enumerate(theirs.N):
        theirs.N[key] = counts[pair].tolist()
        theirs.C[key] = theirs.C2[key] = experience.cost_sum[pair]
    theirs.plan(1)
    for given, agrees in ((line, True), (f"{line} algo.{change}", False)):
        ours = learner(given).learner
        ours.plan(experience, 1)
        assert np.allclose(ours.lower, theirs.lower, rtol=1e-11, atol=0) == agrees


@pytest.mark.parametrize("constants", CONSTANTS)
@pytest.mark.parametrize("env", [SMALL, "env=chain env.states=2"])
def test_intervals_and_planning_times_match_the_pseudocode(env, constants):
    line = f"{env} {EXACT} algo.constants={constants} episodes=150"
    engine, steps, plans = record(setup(line).problem, learner(line), 150)
    outcomes = iter(steps)

    def step(state, action):
        outcome = next(outcomes)
        assert (state, action) == outcome[:2]
        return outcome[2:]

    found = pseudocode.reduction(transcription(line, constants), 150, 0, step)
    assert found == (engine.intervals, engine.steps, plans)
    assert engine.intervals > 150 or "chain" not in env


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
        assert result.entry.figure("reduction_episodes") > 5000
        assert result.entry.figure("b_star_estimate") > setup(line).solution.b_star / 2

    def test_the_estimate_is_a_multiple_of_the_warm_ups_mean_cost(self):
        line = "env=chain env.states=1 algo=ulcvi_unknown_b algo.warmup_episodes=7"
        planner = learner(f"{line} algo.estimate_factor=10")
        _, steps, _ = record(setup(line).problem, planner, 20)
        seventh = [index for index, step in enumerate(steps) if step[3] == 1][6]
        assert planner.estimate == pytest.approx(10 * sum(s[2] for s in steps[: seventh + 1]) / 7)
        assert planner.details(20)["reduction_episodes"] == 13

    def test_each_random_start_has_its_own_warm_up(self):
        (result,) = play("env=lower_bound algo=ulcvi_unknown_b algo.warmup_episodes=25", 1)
        assert result.entry.figure("known_states") == 4
        assert result.entry.figure("reduction_episodes") == 10_000 - 4 * 25

    def test_paper_constants_are_bernstein_ssp_throughout(self):
        line = "algo.constants=paper episodes=300 algo.ties=first engine=step"
        alone = finals(f"algo=bernstein_ssp {line} algo.delta={0.1 / 11}", 2)
        assert finals(f"algo=ulcvi_unknown_b {line}", 2).tolist() == alone.tolist()
        assert "Bernstein-SSP throughout" in learner(f"algo=ulcvi_unknown_b {line}").caveat(1)
