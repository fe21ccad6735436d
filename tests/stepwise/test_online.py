import itertools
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


def test_one_trip_under_way_does_not_outweigh_a_thousand():
    learner = sspreg.online("kl_ssp", states=9, actions=2, max_cost=100)
    for _ in range(1000):
        learner.observe("A", 0, 1, "G", done=True)
        learner.observe("A", 1, 100, "G", done=True)
    learner.observe("A", 0, 1, "C")
    assert learner.policy() == {"A": 0}


@pytest.mark.parametrize("open_trip", ["", "AC", "ACDE", "ACDCDC", "ACCC"])
def test_two_trucks_at_once_and_an_open_trip_leave_the_model_as_it_is(open_trip):
    learner = sspreg.online("kl_ssp", states=9, actions=1, max_cost=100)
    for _ in range(100):
        for state in "AABB":
            learner.observe(state, learner.act(state), 10, "B", done=state == "B")
    for state, next_state in itertools.pairwise(open_trip):
        learner.observe(state, 0, 10, next_state)
    assert sspreg.solve(learner.model()).optimal_cost == pytest.approx(20)


def test_the_starts_are_those_of_a_log_in_any_order():
    log = [("A", 0, 1, "B", False)] * 30 + [("B", 0, 1, None, True)] * 40
    learner = sspreg.online("uniform", states=2, actions=1)
    for index in np.random.default_rng(0).permutation(69):
        learner.observe(*log[index])
    learner.observe(*log[-1])
    assert sspreg.solve(learner.model()).optimal_cost == pytest.approx(1.75)
    for _ in range(10):  # trips that a time limit cut off
        learner.observe("A", 0, 1, "B")
        learner.observe("B", 0, 1, None, done=True)
        learner.observe("A", 0, 1, "B")
        learner.restart()
    model = learner.model()
    assert model.start[list(model.state_names).index("B")] == pytest.approx(10 / 60)


ROADS = {"depot": {"ring": ("town", 3), "lane": ("mill", 1)}, "mill": {"ford": ("town", 1)}}


@pytest.mark.parametrize("name", ["kl_ssp", "q_learning", "psrl_ssp", "uniform"])
def test_actions_have_names_and_differ_by_state(name):
    keys = {"actions": lambda state: list(ROADS[state]), "most_actions": 3, "max_cost": 3}
    learner, state = sspreg.online(name, states=2, **keys), "depot"
    for step in range(400):
        learner = pickle.loads(pickle.dumps(learner)) if step == 201 else learner
        to, cost = ROADS[state][action := learner.act(state)]
        learner.observe(state, action, cost, to, done=to == "town")
        state = "depot" if to == "town" else to
    assert learner.policy() == {"depot": "lane", "mill": "ford"}
    assert sorted(learner.model().action_names) == ["ford", "lane", "ring"]
    with pytest.raises(InputError, match="'ring' is no action of 'mill', which has 'ford'"):
        learner.observe("mill", "ring", 1, "depot")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"actions": len}, "most_actions must bound"),
        ({"actions": ["a", "a"]}, "none twice"),
        ({"actions": "ab"}, "must be a list"),
        ({"actions": lambda state: [], "most_actions": 2}, r"actions\('x'\) must name at least"),
        ({"actions": lambda state: ["a", "b"], "most_actions": 1}, "most_actions is 1"),
        ({"actions": 2, "discount": 1}, "discount"),
    ],
)
def test_bad_actions_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        sspreg.online("kl_ssp", states=2, **keys).act("x")


@pytest.mark.parametrize(("discount", "best", "cost"), [(0.5, "wait", 2), (0.9, "mend", 4)])
def test_a_discount_serves_a_task_that_never_ends(discount, best, cost):
    """Waiting costs 1 a day. Mending costs 4, once."""
    learner = sspreg.online(
        "uniform", states=2, actions=["wait", "mend"], max_cost=4, discount=discount
    )
    for _ in range(200):
        state = "broken"
        for _ in range(5):
            action = learner.act(state)
            to = "whole" if action == "mend" else state
            learner.observe(state, action, (state == "broken") * (4 if to == "whole" else 1), to)
            state = to
        learner.restart()
    assert learner.policy()["broken"] == best
    assert sspreg.solve(learner.model()).optimal_cost == pytest.approx(cost)
    assert learner._stepper.arrivals == pytest.approx(1000 * (1 - discount), rel=0.3)


def test_without_an_ending_there_is_no_guess_and_no_model():
    learner = sspreg.online("kl_ssp", states=2, actions=2)
    learner.observe("a", 0, 1, "a")
    with pytest.warns(UserWarning, match="no best guess.*discount"):
        assert learner.policy() == {}
    with pytest.raises(InputError, match=r"no model yet.*discount"):
        learner.model()


def test_the_rate_of_new_states_is_the_chance_of_the_unseen_ones():
    learner = sspreg.online("uniform", states=1000, actions=1)
    states = np.random.default_rng(0).integers(1000, size=1500).tolist()
    for state in states:
        learner.observe(state, 0, 1, None, done=True)
    assert learner.new_state_rate() == pytest.approx(1 - len(set(states)) / 1000, abs=0.04)


@pytest.mark.parametrize(
    ("name", "max_cost", "warned"),
    [("bernstein_ssp", 100, 1), ("bernstein_ssp", 4, 0), ("kl_ssp", 100, 0)],
)
def test_a_max_cost_that_slows_the_learner_is_warned_of_once(name, max_cost, warned, recwarn):
    keys = {"episodes": 1100} if name == "bernstein_ssp" else {}
    learner = sspreg.online(name, states=1, actions=2, max_cost=max_cost, **keys)
    for _ in range(1100):
        learner.observe(0, learner.act(0), 2, None, done=True)
    assert sum("highest cost so far is 2" in str(w.message) for w in recwarn) == warned


@pytest.mark.parametrize("discount", [None, 0.9])
def test_the_model_leaves_out_the_states_whose_steps_all_lead_into_the_unknown(discount):
    rng, shares = np.random.default_rng(0), set()
    for _ in range(150):
        learner = sspreg.online("uniform", states=12, actions=2, discount=discount)
        onward = {state: set() for state in [*range(12), "goal"]}
        for state in rng.integers(10, size=12).tolist():
            there = "goal" if rng.random() < 0.1 else max(state + int(rng.integers(-1, 3)), 0)
            learner.observe(state, 0, 1, there, done=there == "goal")
            onward[state].add(there)

        def reach(state, onward=onward):
            found = {state}
            for _ in onward:
                found |= {there for here in found for there in onward[here]}
            return found

        unknown = {state for state in range(12) if not onward[state]}
        if discount is None:
            ahead = unknown | {there}
            unknown = {s for s in range(12) if "goal" not in reach(s) and reach(s) & ahead}
        for _ in onward:
            unknown = {state for state in range(12) if onward[state] <= unknown}
        finished = learner._finished(learner._seen())
        found = {state for state, number in learner._numbers.items() if not finished[number]}
        assert found == unknown & set(learner._numbers)
        shares.add(len(found))
    assert len(shares) > 5
