"""Algorithm 4 against its transcription, on a problem with a random start."""

import math
from dataclasses import replace

import numpy as np
import pseudocode
import pytest
from support import learner, record, setup

from sspreg.algos.ulcvi import ULCVI
from sspreg.problem.solver import solve

# The gap term is on, as only J_upper shows whether an unknown state is a sink.
LINE = (
    "env=random_mdp env.states=3 env.seed=7 algo=ulcvi_unknown_b algo.ties=first algo.tolerance=0 "
    "algo.warmup_episodes=12 algo.estimate_factor=2 episodes=150 algo.gap_term=0.0625"
)


def test_every_action_and_plan_matches_the_pseudocode(monkeypatch):
    problem = replace(setup(LINE).problem, start=np.array([0.8, 0.15, 0.05]))
    ready = replace(setup(LINE), problem=problem, solution=solve(problem))
    ours, planned, plan = ready.learner(np.random.default_rng(0)), [], ULCVI.plan

    def watched(self, experience, interval):
        made = plan(self, experience, interval)
        planned.append(self.lower[ours.known].tolist())
        return made

    monkeypatch.setattr(ULCVI, "plan", watched)
    _, steps, _ = record(problem, ours, 150)
    steps.reverse()

    def step(state, action):
        assert (state, action) == steps[-1][:2]
        return steps.pop()[2:]

    def scout(state):
        cost, state = step(state, steps[-1][1])
        return cost + (scout(state) if state < 3 else 0)

    constants = pseudocode.PRACTICAL | {"gap": 1 / 16, "growth": 1.2}
    sizes = 3, 2, 150, ready.solution.t_star, 12, 2, constants
    estimates, known, theirs = pseudocode.unknown_b(*sizes, lambda: steps[-1][0], step, scout)
    assert (steps, known) == ([], {0, 1, 2})
    assert ours.estimate == pytest.approx(max(estimates.values()))
    assert list(estimates.values())[-1] < 0.95 * ours.estimate  # or the latest would do as well
    assert {len(values) for values in theirs} == {1, 2, 3}
    assert len(planned) == len(theirs)
    for found, expected in zip(planned, theirs, strict=True):
        assert found == pytest.approx(expected, rel=1e-7)


def test_the_printed_warm_up():
    line = "env=lower_bound env.b_star=2 algo=ulcvi_unknown_b algo.constants=paper"
    # T* = 2, S = A = 4, K = 10,000 and δ = 0.1
    assert learner(line).warmup == pytest.approx(1e4 * 4 * 16 * 4 * math.log(3.2e6) ** 3)
