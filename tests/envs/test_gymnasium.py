"""Problems from Gymnasium, and problems as Gymnasium environments."""

import json

import pytest
from gymnasium.utils.env_checker import check_env
from support import cost

import sspreg
from sspreg.envs.from_gym import from_gymnasium
from sspreg.envs.grid import grid


def test_gymnasiums_booleans_and_random_maps(cli):
    words = "solve", "--json", "env=gymnasium", "env.id=FrozenLake-v1", "env.cost=steps"
    for word, steps in (("no", 6), ("Off", 6), ("yes", 55.636364)):
        found = json.loads(cli(*words, f"env.kwargs.is_slippery={word}").out)
        assert found["optimal_cost"] == pytest.approx(steps)
    assert "true or false" in cli(*words, "env.kwargs.is_slippery=maybe", status=2).err
    assert "env.kwargs.desc" in cli(*words, "env.kwargs.map_name=null", status=2).err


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
