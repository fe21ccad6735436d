"""Given the same outcomes, the follower and the step engine do the same."""

from dataclasses import astuple, fields

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from support import FINITE_HORIZON, learner, record, setup

from sspreg import Briefing, Plan, Planner
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.learning.follower import Follower
from sspreg.problem.assembly import assemble
from sspreg.problem.model import GOAL

AGENTS = {"q_learning", "vi_ssp", "ulcvi_plain"}
PLANNERS = set(Catalogue().options("algo")) - FINITE_HORIZON - AGENTS


def any_problem(rng):
    """Three states with 1 to 3 actions, random costs and a random start."""
    rows = [
        (state, action, next_state, chance, rng.choice([0, 0.3, 1]))
        for state, actions in enumerate(rng.integers(1, 4, 3))
        for action in range(actions)
        for next_state, chance in zip([GOAL, *rng.integers(3, size=3)], [0.25] * 4, strict=True)
    ]
    return assemble("any", tuple(zip(*rows, strict=True)), [1, 1, 1])


class Whimsical(Planner):
    """Draws every field of every plan at random."""

    def plan(self, experience, now):
        draw, actions = self.rng.integers, self.briefing.actions

        def maybe(value):
            return value if draw(2) else None

        layers = draw(1, 4)
        rows, ends = draw(actions, size=(layers, 3)), np.cumsum(draw(1, 4, layers))
        shapes = [
            {"policy": None, "horizon": maybe(draw(1, 5))},
            {"weights": np.hstack([self.rng.dirichlet(np.ones(count)) for count in actions])},
            {"policy": rows[0], "horizon": maybe(draw(1, 5))},
            {"policy": rows[:1], "horizon": maybe(draw(1, 5))},
            {"policy": rows, "horizon": maybe(layers)},
            {"policy": rows, "layer_ends": ends, "horizon": maybe(ends[-1])},
        ]
        limits = experience.visits + draw(-1, 9, self.briefing.pairs)
        return Plan(
            **shapes[draw(len(shapes))],
            visit_limits=maybe(limits + 0.5 if draw(2) else limits),
            finish_interval=bool(draw(2)),
            episodes=maybe(draw(1, 5)),
            intervals=maybe(draw(1, 5)),
            hand_back=maybe(draw(4, size=3) == 0),
            resumed=bool(draw(2)),
        )


class Watched(Planner):
    """Notes all that a planner is shown. A follower's own draws come from another stream."""

    def __init__(self, planner):
        super().__init__(planner.briefing, np.random.default_rng(1))
        self.planner, self.shown, self.plans = planner, [], []

    def plan(self, experience, now):
        parts = *now[:4], *astuple(experience), *astuple(now.latest)
        self.shown.append([np.asarray(part).tolist() for part in parts])
        self.plans.append(self.planner.plan(experience, now))
        return self.plans[-1]


def compare(problem, make_planner, episodes):
    """Return the plans that were made."""
    stepped, followed = Watched(make_planner()), Watched(make_planner())
    engine, steps, _ = record(problem, stepped, episodes)
    follower = Follower(followed)
    for state, action, cost, next_state in steps:
        assert follower.act(state) == action or follower.plan.policy is None
        follower.observe(state, action, cost, next_state)
    assert followed.shown == stepped.shown
    assert (follower.episodes, follower.intervals) == (engine.episodes, engine.intervals)
    return followed.plans


def whimsical_plans(seed):
    problem = any_problem(np.random.default_rng(seed))
    briefing = Briefing(problem.first_pair)
    return compare(problem, lambda: Whimsical(briefing, np.random.default_rng(seed)), 25)


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_random_plans(seed):
    assert whimsical_plans(seed)


def test_the_random_plans_use_every_field():
    plans = [plan for seed in range(5) for plan in whimsical_plans(seed)]
    for field in fields(Plan):
        assert any(getattr(plan, field.name) is not field.default for plan in plans), field.name


@pytest.mark.parametrize("name", sorted(PLANNERS))
def test_each_built_in_planner(name):
    line = f"env=random_mdp env.states=3 env.costs=bernoulli episodes=40 algo={name}"
    plans = compare(setup(line).problem, lambda: learner(line), 40)
    assert len(plans) > 5 or name in ("uniform", "optimal")


def test_a_uniform_plan_plays_every_action_equally_often():
    follower = Follower(learner("algo=uniform"))
    counts = np.bincount([follower.act(0) for _ in range(4000)])
    assert counts == pytest.approx([1000] * 4, abs=100)
