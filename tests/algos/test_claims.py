"""Small forms of the claims in docs/figures.md, played by the learners themselves."""

import math

import numpy as np
import pytest
from support import finals, play, setup

TWO_BY_TWO = "env=lower_bound env.states=2 env.actions=2"


@pytest.mark.parametrize(
    "env",
    [
        "grid",
        "chain",
        "lower_bound env.epsilon=0.1",
        *(f"random_mdp env.seed={seed}" for seed in range(3)),
    ],
)
def test_a_learner_lies_between_the_two_controls(env):
    best, learner, worst = (
        finals(f"env={env} algo={name} episodes=500", 3).mean()
        for name in ("optimal", "ulcvi_eager", "uniform")
    )
    assert 0 == best < learner < worst


@pytest.mark.slow
def test_the_worst_regret_grows_as_the_root_of_k():
    def worst(episodes):
        """ε is chosen on the even seeds, and measured on the odd ones."""
        line = f"{TWO_BY_TWO} episodes={episodes} env.epsilon_scale="
        runs = [finals(f"{line}{scale}", 24) for scale in (1.3, 2, 3, 5)]
        return max(runs, key=lambda run: run[::2].mean())[1::2].mean()

    def uniform(episodes):
        return finals(f"{TWO_BY_TWO} episodes={episodes} env.epsilon=0.5 algo=uniform", 4).mean()

    sizes = np.array([10**4, 10**6, 10**8])
    ours, control = (np.array([regret(k) for k in sizes]) for regret in (worst, uniform))
    assert 0.4 < np.polyfit(np.log(sizes), np.log(ours), 1)[0] < 0.6
    assert 0.95 < np.polyfit(np.log(sizes), np.log(control), 1)[0] < 1.05
    assert (ours > np.sqrt(0.25 * 4 * sizes) / 32).all()


def test_with_the_printed_constants_learning_begins_when_the_bonus_predicts():
    seeds = play(f"{TWO_BY_TWO} env.epsilon=0.1 algo.constants=paper episodes=1e15", 2)
    episodes = seeds[0].tables["regret.csv"]["episode"]
    rate = np.mean([s.tables["regret.csv"]["pseudo_regret"] for s in seeds], axis=0) / episodes
    early = np.median(rate[(episodes >= 1e6) & (episodes <= 1e10)])
    assert 0.1 / 3 <= early <= 0.2 / 3
    predicted = 2 * np.mean([seed.entry.number("burn_in") for seed in seeds]) / early
    assert 1 / 5 < episodes[np.flatnonzero(rate >= early / 2)[-1] + 1] / predicted < 5


@pytest.mark.parametrize(
    ("algo", "low", "high"),
    [("ulcvi algo.horizon_term=0 algo.bound_term=1", -math.inf, 0.3), ("ucbvi", 1, math.inf)],
)
def test_the_exponent_in_the_horizon(algo, low, high):
    line = f"env=lower_bound env.b_star=4 env.epsilon=0.1 episodes=1e15 algo={algo}"
    short, long = (finals(f"{line} algo.constants=paper horizon={h}", 4).mean() for h in (20, 2000))
    assert low < math.log(long / short, 100) < high


@pytest.mark.parametrize("env", ["grid", "chain", "random_mdp"])
@pytest.mark.parametrize("episodes", [10**3, 10**9])
def test_intervals_and_plans_stay_within_their_bounds(env, episodes):
    line = f"env={env} episodes={episodes} checkpoints=1"
    for entry in (seed.entry for seed in play(line, 2)):
        steps = entry.intervals * entry.number("horizon")
        assert entry.plans < 3 * setup(line).problem.pairs * math.log(steps)
        assert episodes < 10**9 or 1 <= entry.intervals / episodes <= 1.001


@pytest.mark.parametrize(("name", "low", "high"), [("kl_ssp", 0.5, 1.3), ("kl_ssp_proven", 0, 0.5)])
def test_the_gain_for_each_unit_of_ln_k_beside_the_lower_bound(name, low, high):
    bandit = "env=lower_bound env.states=1 env.actions=10 env.epsilon=0.1"
    line = f"{bandit} algo={name} episodes=1e13 checkpoints=100"
    curves = [seed.tables["regret.csv"] for seed in play(line, 6)]
    gains = [np.diff(c["pseudo_regret"][np.isin(c["episode"], [1e9, 1e13])]) for c in curves]
    assert low <= np.mean(gains) / math.log(1e4) / setup(line).solution.lower_bound_rate < high
