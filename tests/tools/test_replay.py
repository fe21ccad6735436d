"""A replay's frames, against the run of the same seed."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import play, setup, write

from sspreg.tools.replay import camera
from sspreg.tools.replay.camera import first_frames


@pytest.mark.parametrize(
    "keys",
    [
        "env=grid",
        "env=chain algo.t_star=2",
        "algo=kl_ssp",
        "algo=q_learning env=random_mdp",
        "algo=ulcvi_unknown_b",
        "algo=bernstein_ssp starts=worst",
        "algo=ulcvi horizon=5",
        "algo=uniform",
    ],
)
def test_the_frames_are_the_steps_of_the_run(keys):
    line = f"{keys} episodes=12 engine=step checkpoints=all"
    problem, frames = setup(line).problem, first_frames(setup(line))
    curve = play(line, 1)[0].tables["regret.csv"]
    assert frames[-1].episode > 3
    for episode in range(1, frames[-1].episode):
        outcomes = [o for frame in frames if frame.episode <= episode for o in frame.outcomes]
        assert len(outcomes) == curve["steps"][episode - 1]
        assert problem.cost[outcomes].sum() == pytest.approx(curve["cost"][episode - 1])


def test_an_interval_of_the_reduction_ends_at_the_goal_or_at_h():
    line = "env=chain algo.t_star=2 episodes=12 engine=step checkpoints=all"
    problem, frames, entry = setup(line).problem, first_frames(setup(line)), play(line, 1)[0].entry
    assert (len(frames), frames[-1].plan) == (entry.intervals, entry.plans)
    assert {frame.ending for frame in frames} == {"end", "horizon"}
    visits, plan = np.zeros(problem.pairs, int), 0
    for frame in frames:
        assert (frame.ending == "end") == (problem.next_state[frame.outcomes[-1]] == problem.states)
        assert frame.ending == "end" or len(frame.outcomes) == entry.more["horizon"]
        assert frame.is_new == (frame.plan > plan)
        assert bool(frame.why) == (frame.plan > plan > 0)
        assert problem.pair_of_outcome[frame.outcomes[0]] in frame.beliefs.policy
        if plan and frame.why:
            names = zip(
                problem.action_names, problem.state_names[problem.state_of_pair], strict=True
            )
            (pair,) = (n for n, (a, s) in enumerate(names) if f"'{a}' in '{s}'" in frame.why)
            assert f"now has {visits[pair]} in all." in frame.why
        plan = frame.plan
        np.add.at(visits, problem.pair_of_outcome[frame.outcomes], 1)


def test_with_a_horizon_an_action_is_judged_as_the_first_step(cli):
    """Walking takes two steps that cost 1 each, and the taxi takes one that costs 1.5."""
    rows = "a,walk,b,1,1", "b,walk,goal,1,1", "a,taxi,goal,1,1.5"
    write("t.csv", "\n".join(["state,action,next_state,probability,cost", *rows]))
    for horizon, best in (1, "walk"), (2, "taxi"):
        cli("replay", "env=table", "env.path=t.csv", "algo=ulcvi", f"horizon={horizon}", "out=o")
        page = Path("o/replay.html").read_text("utf-8")
        actions, is_optimal = (
            json.loads(re.search(rf'"{key}": ?(\[.*?\])', page)[1])
            for key in ("actions", "isOptimal")
        )
        assert is_optimal[:2] == [action == best for action in actions[:2]]


def test_the_limits_of_a_replay(cli, monkeypatch):
    assert "at most 400" in cli("replay", "env.rows=30", "env.cols=30", status=2).err
    assert "The first 200 intervals of seed 3" in cli("replay", "seed=3", "out=o").out
    monkeypatch.setattr(camera, "MOST_STEPS", 3)
    (frame,) = first_frames(setup("algo=uniform"))
    assert (len(frame.outcomes), frame.ending) == (3, "limit")


def frames_of(cli, keys):
    cli("replay", *keys.split(), "out=o")
    page = Path("o/replay.html").read_text("utf-8")
    return json.loads(re.search('application/json">(.*?)</script>', page, re.DOTALL)[1])["frames"]


@pytest.mark.parametrize(
    ("keys", "said", "never"),
    [
        ("algo=ulcvi_plain algo.t_star=0.2 episodes=3", "cut off at H = 6 steps", "holds no plan"),
        ("algo=ulcvi_unknown_b episodes=30", "Bernstein-SSP plays to the end", "holds no plan"),
        ("env.give_up_cost=0.5 algo=optimal episodes=3", "It gave up after 1 step", "the goal"),
        ("env=river_swim episodes=9", "The discount ended the episode", "the goal"),
        ("env=gymnasium env.id=FrozenLake-v1 episodes=9", "The episode ended", "the goal"),
        ("algo.constants=paper episodes=3", "All its values are 0", "holds no plan"),
    ],
)
def test_what_a_frame_says(cli, keys, said, never):
    text = " ".join(frame["outcome"] + frame["why"] for frame in frames_of(cli, keys))
    assert said in text
    assert never not in text


def test_a_random_policy_has_its_chances(cli):
    (frame,) = frames_of(cli, "algo=uniform episodes=1")
    assert list(frame["beliefs"]["policy"].values()) == [0.25] * 44


def test_a_hole_does_not_lead_to_the_number_of_the_goal():
    names = setup("env=gymnasium env.id=FrozenLake-v1 env.discount=0.9").problem.state_names
    assert names[-2:].tolist() == ["14", "16"]
