"""`starts=worst`."""

from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, finals, least_p_value, play, setup, summary

import sspreg
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL
from sspreg.problem.policies import policy_losses

SMALL = "env=random_mdp env.states=3 env.seed=1 starts=worst"


@pytest.mark.parametrize("more", ["", "horizon=4 terminal_cost=2"])
def test_the_optimal_policy_has_no_pseudo_regret(more):
    (result,) = play(f"{SMALL} algo=optimal episodes=1e12 {more}", 1)
    assert result.entry.pseudo_regret == 0
    assert abs(result.entry.regret) < 1e-5 * 1e12


@pytest.mark.parametrize(("episodes", "within"), [("1e5 engine=step", 0.02), ("1e12", 1e-5)])
@pytest.mark.parametrize(
    "env", ["env=random_mdp env.states=3 env.seed=1", "env.rows=2 env.start=r2c3"]
)
def test_the_uniform_policy_loses_what_a_linear_solve_gives_for_its_worst_state(
    env, episodes, within
):
    ready = setup(env)
    problem, actions = ready.problem, ready.problem.pairs // ready.problem.states
    moves = problem.transitions.toarray()[:, :-1].reshape(problem.states, actions, -1).mean(axis=1)
    values = np.linalg.solve(
        np.eye(problem.states) - moves, problem.mean_cost.reshape(-1, actions).mean(axis=1)
    )
    losses = values - ready.solution.values
    assert losses.max() > 1.01 * problem.start @ losses
    entry = play(f"{env} starts=worst algo=uniform episodes={episodes}", 1)[0].entry
    found = entry.pseudo_regret / entry.episodes, entry.regret / entry.episodes
    assert found == pytest.approx((losses.max(),) * 2, rel=within)


class Scripted(sspreg.Planner):
    """Takes the dear action in state 2, then in state 0, then in none."""

    def plan(self, experience, now):
        dear_in = [2, 0, None][min(now.episodes // 10, 2)]
        return sspreg.Plan((np.arange(3) == dear_in).astype(int), episodes=10)


@pytest.mark.parametrize("engine", ["step", "leap"])
def test_it_follows_the_plan_and_regret_is_from_each_episodes_own_start(engine):
    outcomes = [0, 0, 1, 1, 2, 2], [0, 1] * 3, [GOAL, GOAL, 0, 2, GOAL, GOAL], 1, [1, 9, 1, 0, 2, 5]
    problem = assemble("three states", outcomes, [0, 1, 0])
    keys = {"episodes": 30, "seeds": 1, "checkpoints": "all", "starts": "worst", "engine": engine}
    curve = sspreg.load(sspreg.run(algo=Scripted, problem=problem, **keys))
    costs = [5] * 10 + [9] * 10 + [1] * 10
    losses = [3] * 10 + [8] * 10 + [0] * 10
    assert curve.cost.tolist() == np.cumsum(costs).tolist()
    assert curve.regret.tolist() == curve.pseudo_regret.tolist() == np.cumsum(losses).tolist()


class Truthful(sspreg.Planner):
    """It is right only in the state where it is told that it stands, for one episode."""

    def plan(self, experience, now):
        return sspreg.Plan((np.arange(2) != now.state).astype(int), episodes=1)


class Uncopyable(sspreg.Planner):
    def __init__(self, briefing, rng):
        super().__init__(briefing, rng)
        self.script = (np.array([n % 2, 1 - n % 2]) for n in range(100))

    def plan(self, experience, now):
        return sspreg.Plan(next(self.script), episodes=1)


@pytest.mark.parametrize(("planner", "regret"), [(Truthful, 0), (Uncopyable, 30)])
def test_a_planner_is_told_its_true_start_and_need_not_bear_copying(planner, regret):
    problem = assemble("two starts", ([0, 0, 1, 1], [0, 1] * 2, GOAL, 1, [1, 2] * 2), [1, 1])
    out = sspreg.run(algo=planner, problem=problem, starts="worst", episodes=30, seeds=1)
    assert summary(out)["seeds"][0]["regret"] == regret


def test_a_state_from_which_the_policy_never_ends_is_the_worst():
    ready = setup("env=free_loop")
    found = {
        tuple(np.isinf(policy_losses(ready.problem, np.array(policy), ready.solution.gaps)))
        for policy in np.ndindex(2, 2)
    }
    assert found == {(False, False), (True, True)}


@pytest.mark.parametrize(
    "more", ["episodes=150", "algo=ulcvi horizon=3 episodes=150 algo.growth=2"]
)
def test_the_engines_agree_in_distribution(more):
    assert least_p_value(f"{SMALL} {more}", "leap", 120) > 1e-3


@pytest.mark.parametrize("algo", ["ulcvi_reduction", "kl_ssp"])
def test_regret_on_the_grid_is_sublinear_to_1e12_episodes(algo):
    for result in play(f"starts=worst algo={algo} episodes=1e12", 2):
        curve = result.tables["regret.csv"]
        assert curve["pseudo_regret"][-1] < 1000 * curve["pseudo_regret"][curve["episode"] == 10**6]
        assert abs(result.entry.regret - result.entry.pseudo_regret) < 5 * 3 * 10**6  # noise of √K


@pytest.mark.parametrize(
    "algo", ["q_learning", "ulcvi_unknown_b", "uc_ssp", "ulcvi_plain", "psrl_ssp"]
)
def test_other_learners_play_against_it(algo):
    assert finals(f"{SMALL} algo={algo} episodes=100", 1)[0] > 0


def test_in_sweeps_traces_audits_and_repeats(cli):
    words = "-cd", EXAMPLES / "algorithms", "episodes=200", "seeds=2"
    printed = cli(
        "audit",
        "-m",
        *words,
        "algo=hoeffding,q_learning",
        "starts=given,worst",
        "trace=true",
        "checkpoints=20",
        "out=o",
    ).out
    assert "grid 3×4, starts=worst" in printed
    cli("run", "--from", "o", *words[:2], "out=again")
    for run in Path("o").glob("*worst*"):
        assert summary(run)["config"]["starts"] == "worst"
        assert (run / "regret.csv").read_bytes() == Path(
            "again", run.name, "regret.csv"
        ).read_bytes()


def test_an_agent_that_does_not_say_its_policy_is_refused():
    class Mute(sspreg.Agent):
        act = observe = lambda self, *step: 0

    with pytest.raises(sspreg.InputError, match=r"starts=worst .* final_actions"):
        sspreg.run(algo=Mute, starts="worst")
