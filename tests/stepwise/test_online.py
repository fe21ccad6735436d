import math
import pickle

import gymnasium
import numpy as np
import pytest
from support import FINITE_HORIZON, play_online

import sspreg
from sspreg.experiment.config.catalogue import Catalogue, built_in
from sspreg.support.errors import InputError

LEARNERS = sorted(set(Catalogue().options("algo")) - FINITE_HORIZON - {"optimal"})
TOLD = {"b_star": 7, "t_star": 7, "episodes": 100}


def on_the_grid(name, **keys):
    told = {key: value for key, value in TOLD.items() if built_in("algo", name).get(key) == "exact"}
    return sspreg.online(name, states=11, actions=4, **told, **keys)


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learner_that_is_pickled_halfway_takes_the_same_actions(name):
    learner = on_the_grid(name)
    play_online(learner, np.random.default_rng(0), 40)
    _, state = play_online(learner, np.random.default_rng(1), 263)  # which begins with a restart
    copy = pickle.loads(pickle.dumps(learner))
    went_on = play_online(learner, np.random.default_rng(2), 300, state)
    assert play_online(copy, np.random.default_rng(2), 300, state) == went_on
    assert copy.policy() == learner.policy() != {}


@pytest.mark.parametrize(
    ("name", "keys"),
    [("kl_ssp", {}), ("ulcvi_reduction", {"b_star": 14, "t_star": 14, "episodes": 150})],
)
def test_the_cliff_is_learned_under_a_time_limit(name, keys):
    env = gymnasium.make("CliffWalking-v1", max_episode_steps=200)
    learner = sspreg.online(name, states=48, actions=4, max_cost=100, **keys)
    for _ in range(300):
        state, done, truncated = env.reset()[0], False, False
        while not (done or truncated):
            next_state, reward, done, truncated, _ = env.step(action := learner.act(state))
            learner.observe(state, action, -reward, next_state, done)
            state = next_state
    policy = learner.policy()
    assert [policy[state] for state in (36, *range(24, 36))] == [0, *[1] * 11, 2]
    assert sspreg.solve(learner.model()).optimal_cost == pytest.approx(13)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (("a", 0, 10.5, "a"), "from 0 to max_cost, which is 10, not 10.5"),
        (("a", 0, -1, "a"), "not -1"),
        (("a", 0, math.nan, "a"), "not nan"),
        (("a", 0, "1", "a"), "not '1'"),
        (("a", 2, 1, "a"), "action must be from 0 to 1, not 2"),
        (("a", 0, 1, "c"), "'c' is one state too many"),
        (("a", 0, 1, (1, math.nan)), "holds NaN"),
        (("a", 0, 1, [1]), "must be hashable"),
    ],
)
def test_a_bad_step_is_refused_and_changes_nothing(step, message):
    learner = sspreg.online("kl_ssp", states=2, actions=2, max_cost=10)
    learner.observe("b", learner.act("b"), 3, "a")
    learner.act("a")
    before = pickle.dumps(learner)
    with pytest.raises(InputError, match=message):
        learner.observe(*step)
    assert pickle.dumps(learner) == before


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("ulcvi_reduction", {"b_star": 3}, "given t_star=NUMBER.*; episodes=NUMBER"),
        ("optimal", {}, "known problem"),
        ("ulcvi", {}, "finite-horizon"),
        ("kl_ssp", {"patients": 1}, "patience"),
        ("kl_ssp", {"max_cost": 0}, "max_cost"),
    ],
)
def test_a_learner_that_cannot_be_built_is_refused_by_name(name, keys, message):
    with pytest.raises(InputError, match=message):
        sspreg.online(name, states=3, actions=2, **keys)


class Constant(sspreg.Planner):
    def __init__(self, briefing, rng, action=0):
        super().__init__(briefing, rng)
        self.action = action

    def plan(self, experience, now):
        return sspreg.Plan(np.full(self.briefing.states, self.action))


def test_an_own_class_is_followed_and_logged_steps_inform_the_guess():
    learner = sspreg.online(Constant, states=2, actions=3, max_cost=4, action=2)
    for cost in 2, 4:
        learner.observe("shop", learner.act("shop"), cost, "home")
        learner.observe("home", learner.act("home"), 1, None, done=True)
    assert learner.policy() == {"shop": 2, "home": 2}
    assert sspreg.solve(learner.model()).optimal_cost == 4
    learner.observe("shop", 0, 3.5, None, done=True)
    assert learner.policy() == {"shop": 0, "home": 2}
