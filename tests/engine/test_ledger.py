"""Amending a plan in place changes nothing, and what a planner is shown stays as it was."""

from dataclasses import astuple

import numpy as np
import pytest
from support import learner, setup

import sspreg
from sspreg.engine.simulate import simulate

PATCHING = "algo.repair_from=0 algo.repair_gap=5 episodes=2000"


class Keeper(sspreg.Planner):
    """Hides that a planner can amend, and keeps all that it is shown beside a copy."""

    def __init__(self, planner):
        self.planner, self.shown = planner, []

    def plan(self, experience, now):
        self.shown += [(seen, astuple(seen)) for seen in (experience, now.latest)]
        return self.planner.plan(experience, now)


def played(line, planner, engine):
    ready = setup(line)
    parts = ready.problem, ready.solution, planner, [100, 2000], 0
    return simulate(*parts, engine=engine, finite=ready.finite)


@pytest.mark.parametrize("engine", ["step", "leap"])
@pytest.mark.parametrize(
    "line",
    [
        "env.rows=5 env.cols=5",
        "env=random_mdp env.states=9 env.costs=bernoulli env.branching=2 algo.known_costs=true",
        "env=lower_bound env.states=12 env.b_star=3 env.epsilon=0.3 algo=ucbvi_bernstein_reduction",
        "env.rows=4 algo=ulcvi horizon=6 terminal_cost=9",
    ],
)
def test_amended_plans_play_as_whole_ones_do(monkeypatch, line, engine):
    line, amended = f"{line} {PATCHING}", []
    ours = learner(line)
    amend = ours.amend
    monkeypatch.setattr(ours, "amend", lambda *seen: amended.append(seen) or amend(*seen))
    fast, plain = played(line, ours, engine), played(line, Keeper(learner(line)), engine)
    assert (fast.curve, fast.plans) == (plain.curve, plain.plans)
    assert len(amended) > fast.plans / 4


def test_an_experience_is_a_snapshot_and_the_sum_of_its_latest_parts():
    line = "env=random_mdp env.costs=bernoulli episodes=2000"
    played(line, keeper := Keeper(learner(line)), "step")
    assert all(all(map(np.array_equal, astuple(seen), copy)) for seen, copy in keeper.shown)
    totals, parts = ([seen for seen, _ in keeper.shown[side::2]] for side in (0, 1))
    assert all(map(np.array_equal, astuple(sum(parts[1:], parts[0])), astuple(totals[-1])))
