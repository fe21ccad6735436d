"""Plans and agents whose policy gives a probability for each pair."""

import numpy as np
import pytest
from scipy import stats
from support import EXAMPLES, setup, summary

import sspreg
from sspreg import Agent, Plan, Planner
from sspreg.engine.simulate import simulate
from sspreg.learning.follower import Follower

LINE = "env=random_mdp env.states=3 env.actions=3 algo=uniform"
WEIGHTS = np.array([[0.7, 0.3, 0], [0.01, 0.49, 0.5], [0, 1, 0]])


class Fixed(Planner):
    weights = WEIGHTS.ravel()

    def plan(self, experience, now):
        return Plan(weights=self.weights, visit_limits=2 * experience.visits)


class Softmax(Agent):
    def act(self, state):
        return self.rng.choice(3, p=WEIGHTS[state])

    def observe(self, state, action, cost, next_state):
        pass

    def final_actions(self):
        return WEIGHTS


def chain(problem):
    """Return the transition matrix and the costs of playing by the weights."""
    moves = problem.transitions.toarray()[:, :-1].reshape(3, 3, 3)
    return np.einsum("sa,san->sn", WEIGHTS, moves), (WEIGHTS * problem.mean_cost.reshape(3, 3)).sum(
        1
    )


def true_cost(problem):
    moves, cost = chain(problem)
    return problem.start @ np.linalg.solve(np.eye(3) - moves, cost)


def trial(episodes, seed, engine, line=LINE, kind=Fixed):
    ready = setup(line)
    planner = kind(ready.briefing(), None)
    return simulate(
        ready.problem, ready.solution, planner, [episodes], seed, engine=engine, finite=ready.finite
    )


def test_the_mean_cost_at_1e12_episodes_is_that_of_a_linear_solve():
    played, expected = trial(10**12, 0, "auto"), true_cost(setup(LINE).problem)
    assert played.final.cost / 1e12 == pytest.approx(expected, rel=1e-5)
    assert played.policy_cost == pytest.approx(expected)
    visits = played.visits.reshape(3, 3)
    assert visits / visits.sum(axis=1, keepdims=True) == pytest.approx(WEIGHTS, rel=1e-3, abs=0)


def test_with_a_horizon_the_pseudo_regret_is_that_of_backward_induction():
    ready, values = setup(line := f"{LINE} horizon=4"), np.zeros(3)
    moves, cost = chain(ready.problem)
    for _ in range(4):
        values = cost + moves @ values
    played = trial(1000, 0, "leap", line)
    expected = 1000 * (ready.problem.start @ values - ready.finite.optimal_cost)
    assert [played.final.pseudo_regret, played.losses.sum()] == pytest.approx([expected] * 2)


def test_the_engines_agree_in_distribution():
    def totals(engine, seeds):
        trials = (trial(300, seed, engine) for seed in seeds)
        return np.array([(t.final.cost, t.plans, t.visits[3]) for t in trials]).T

    both = zip(totals("step", range(120)), totals("leap", range(120, 240)), strict=True)
    assert min(stats.ks_2samp(a, b, method="asymp").pvalue for a, b in both) > 0.003


def test_the_follower_draws_by_the_weights():
    follower = Follower(Fixed(setup(LINE).briefing(), np.random.default_rng(0)))
    counts = np.bincount([follower.act(0) for _ in range(3000)], minlength=3)
    assert counts.tolist() == [pytest.approx(2100, abs=100), pytest.approx(900, abs=100), 0]


@pytest.mark.parametrize("kind", [Fixed, Softmax])
def test_a_trace_has_the_cost_of_the_policy_that_is_played(kind):
    out = sspreg.run(*LINE.split()[:3], algo=kind, episodes=20, seeds=1, trace=True)
    costs = [*sspreg.load_trace(out).policy_cost, summary(out)["seeds"][0]["final_policy_cost"]]
    assert costs == pytest.approx([true_cost(setup(LINE).problem)] * 21)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.ones(9), "state 0 add up to 3"),
        (np.ones(3), "each of the 9 pairs"),
        (np.tile([1.5, -0.5, 0], 3), "negative"),
        (np.full(9, np.nan), "NaN"),
    ],
)
def test_weights_that_are_no_probabilities(weights, message):
    with pytest.raises(sspreg.LearnerError, match=message):
        trial(1, 0, "step", kind=type("Wrong", (Fixed,), {"weights": weights}))


def test_the_example_learns():
    keys = {"algo": ["policy_optimiser", "uniform"], "episodes": 1e5, "seeds": 2}
    found = sspreg.summary(sspreg.run(config_dir=EXAMPLES / "algorithms", **keys))
    means = found.set_index("algorithm")["mean"]
    assert means["policy_optimiser"] < means["uniform"] / 50
