"""Maps, racetracks and Gymnasium."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import sspreg
from sspreg.envs.from_gym import from_gymnasium
from sspreg.envs.grid import grid
from sspreg.envs.racetrack import _drive, racetrack
from sspreg.problem import model

TRACK = "errorProbability 0\n---\n@@@@@@@@@\n@s     f@\n@@@@@@@@@\n"


def cost(problem):
    return sspreg.solve(problem).optimal_cost


def saved(content, encoding="utf-8"):
    Path("file").write_bytes(content.encode(encoding))
    return Path("file")


@pytest.mark.parametrize(
    ("rows", "success", "step", "prices", "expected"),
    [
        ("...G .... S...", 0.95, 1, {}, 5.301372),
        ("...G .P.. S...", 0.95, 0.5, {"P": 1}, 2.660215),
        ("...G .P.. S...", 0.95, 0.1, {"P": 1}, 0.547027),
        ("...G .P.. S...", 0.95, 0.01, {"P": 1}, 0.071559),
        ("...G .P.. S...", 0.95, 0.001, {"P": 1}, 0.024012),
        ("ZZ.G ZZ.. S...", 1, 0.4, {"Z": 0}, 0.8),
        ("S#G ... G#S", 1, 1, {}, 2),
    ],
)
def test_maps_with_known_values(rows, success, step, prices, expected):
    """The first five are the grids of Tarbouriech et al. (2020), which gives two digits."""
    path = saved(rows.replace(" ", "\n"))
    problem = grid(success=success, cost=step, map=path, cell_costs=prices)
    assert cost(problem) == pytest.approx(expected, abs=1e-6)


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.lists(st.sampled_from(["", " ", "  \t"]), min_size=5, max_size=5),
    st.integers(0, 2),
)
def test_however_a_map_or_track_was_saved(encoding, newline, blanks, ending):
    def mangled(content):
        lines = [line + blank for line, blank in zip(content.splitlines(), blanks, strict=False)]
        return saved(newline.join(lines + [""] * ending), encoding)

    assert grid(map=mangled("S...\n....\n...G")).digest == grid().digest
    assert cost(racetrack(mangled(TRACK))) == 3  # 1 + 2 + 3 cells


@pytest.mark.parametrize(
    ("env", "content", "message"),
    [
        ("map", "S...\n..\n...G", "line 2: the map is ragged"),
        ("map", "S..\n.x.\n..G", "line 2: unknown map letter 'x'"),
        ("map", "..G", "no start"),
        ("map", "S..", "no goal"),
        ("map", "\n", "line 1: the file is empty"),
        ("map", "S#G", "line 1: dead end"),
        ("path", "discount 0.9\n" + TRACK, "line 1: discount 0.9 is not supported"),
        ("path", "useErrorIsWind 0.5\n" + TRACK, "useErrorIsWind 0.5 is not supported"),
        ("path", TRACK.replace("Prob", "Prb"), "Did you mean 'errorProbability'"),
        ("path", TRACK.replace("f", " "), "no goal"),
        ("path", TRACK.replace("f@", "f"), "line 4: the map is ragged"),
        ("path", TRACK.replace("s ", "sx"), "line 4: unknown track letter 'x'"),
    ],
)
def test_bad_files(cli, env, content, message):
    group = "env=grid" if env == "map" else "env=racetrack"
    printed = cli("solve", group, f"env.{env}={saved(content)}", status=2).err
    assert printed.startswith("Error: file, line")
    assert message in printed


def test_a_car_crosses_the_cells_that_its_segment_does():
    for velocity in np.ndindex(9, 9):
        velocity = np.array(velocity) - 4
        times = (Fraction(2 * step + 1, 1002 * 2) for step in range(1002))
        points = ([t * int(v) for v in velocity] for t in times)
        inside = (p for p in points if all(x.denominator != 2 for x in p))
        crossed = {tuple(4 + round(x) for x in point) for point in inside} - {(4, 4)}
        found = set()
        for cell in np.ndindex(9, 9):
            ending = np.zeros((9, 9), int)
            ending[cell] = 1
            found |= {cell} if _drive(ending, 4, 4, *velocity) else set()
        assert found == crossed


def test_a_slip_and_a_crash():
    problem = racetrack(saved("errorProbability 0.2\n---\n@@@@\n@sf@\n@sf@\n@@@@"))
    assert cost(problem) == pytest.approx(1 / 0.8)
    # Going left hits the wall, and either start follows; a slip leaves the car where it is.
    assert problem.transitions.toarray()[3, :2].tolist() == pytest.approx([0.6, 0.4])


def test_a_track_with_too_many_states_is_refused(monkeypatch):
    monkeypatch.setattr(model, "MAX_STATES", 5)
    with pytest.raises(sspreg.InputError, match="too large"):
        racetrack(saved(TRACK))


@pytest.mark.parametrize(
    ("name", "kwargs", "kind", "expected"),
    [
        ("CliffWalking-v1", {}, "reward", 13),
        ("CliffWalking-v1", {"is_slippery": True}, "reward", 64.709176),
        ("Taxi", {}, "steps", 13.07),
        ("FrozenLake-v1", {}, "steps", 55.636364),
        ("FrozenLake-v1", {"map_name": "8x8"}, "steps", 94.213911),
    ],
)
def test_gymnasium_values(name, kwargs, kind, expected):
    assert cost(from_gymnasium(name, kwargs, kind)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("env.id=Taxi", "negative costs"),
        ("env.id=CartPole-v1", "no transition table"),
        ("env.id=Nowhere-v0", "cannot make"),
        ("env.id=FrozenLake-v1 env.cost=steps env.kwargs.desc=[SH,HG]", "dead end"),
    ],
)
def test_what_is_no_ssp_is_refused(cli, words, message):
    assert message in cli("solve", "env=gymnasium", *words.split(), status=2).err


@pytest.mark.filterwarnings("ignore:.*render")
def test_as_a_gymnasium_environment():
    problem = grid()
    env, policy = sspreg.SSPEnv(problem), sspreg.solve(problem).policy
    check_env(env)
    total = 0
    for seed in range(500):
        (state, _), done = env.reset(seed=seed), False
        while not done:
            state, reward, done, _, _ = env.step(policy[state])
            total -= reward
    assert total / 500 == pytest.approx(6.036476, abs=0.2)


def test_pictures(cli):
    path = saved("ZZ.G\nZZ#.\nS...")
    problem = f"env.map={path}", "env.cell_costs.Z=0"
    assert "r3c1" in cli("solve", *problem, "--out", "solved").out
    cli("run", *problem, "episodes=50", "seeds=2", "out=run")
    assert Path("solved/solution.png").stat().st_size > 5000
    assert Path("run/visits.png").stat().st_size > 5000
    visits = np.loadtxt("run/visits.csv", delimiter=",", skiprows=1, usecols=2).sum()
    assert visits == sspreg.load("run").query("episode == 50").steps.sum()
