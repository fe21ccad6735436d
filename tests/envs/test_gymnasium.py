"""Problems from Gymnasium, and problems as Gymnasium environments."""

import json

import gymnasium
import pytest
from gymnasium.spaces import Discrete
from gymnasium.utils.env_checker import check_env
from gymnasium.wrappers import ClipReward
from support import PROBLEMS, cost, write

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
        ("env.id=Taxi env.goal=0", "every ending counts"),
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


def register(name, table, **keys):
    class Tabular(gymnasium.Env):
        observation_space, action_space, P = Discrete(3), Discrete(2), table

        def reset(self, seed=None, options=None):
            return 0, {}

    gymnasium.register(name, Tabular, **keys)
    return name


def test_a_dearer_way_into_the_same_final_state_reaches_the_goal(monkeypatch):
    monkeypatch.syspath_prepend(PROBLEMS / "gym")
    problem = from_gymnasium("two_doors:TwoDoors-v0")
    assert (cost(problem), problem.notes) == (3, ())


def test_failures_are_named_and_so_can_goals_be(cli):
    table = {0: {0: [(1, 1, -3, True)], 1: [(0.2, 2, -1, True), (0.8, 0, -1, False)]}}
    words = "solve", "--json", "env=gymnasium", f"env.id={register('TwoEnds-v0', table)}"
    for goal, expected, note in (
        ("null", 5, "endings in '1' are"),
        ("1", 3, "'2'"),
        ("[1,2]", 3, ""),
    ):
        printed = cli(*words, f"env.goal={goal}")
        assert json.loads(printed.out)["optimal_cost"] == pytest.approx(expected)
        assert note in printed.err
        assert bool(note) == bool(printed.err)
    assert "They end in '1', '2'" in cli(*words, "env.goal=0", status=2).err


def test_wrappers_that_change_the_problem_are_named():
    assert "time limit of 200 steps has no effect" in from_gymnasium("Taxi", cost="steps").notes[0]
    clipped = ClipReward.wrapper_spec(min_reward=-1, max_reward=0)
    name = register("Clipped-v0", {0: [[(1, 1, -3, True)]]}, additional_wrappers=(clipped,))
    with pytest.raises(sspreg.InputError, match="ClipReward"):
        from_gymnasium(name)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("words", "value"), [("", 14 / 17), ("env.discount=0.99", 0.5420259)])
def test_the_lake_with_its_own_rewards(words, value):
    problem = sspreg.load_problem("env=gymnasium", "env.id=FrozenLake-v1", *words.split())
    assert sspreg.solve(problem).optimal_value == pytest.approx(value)


def test_a_table_on_a_wrapper_is_found_and_none_at_all_is_explained(cli):
    write(
        "tabled.py",
        "import gymnasium as g\n"
        "class Tabled(g.Wrapper):\n"
        "    P = {0: {0: [(0.5, 0, -1, False), (0.5, 1, -1, True)]}}\n"
        "    initial_state_distrib = [1, 0]\n"
        "g.register('Tabled-v0', lambda: Tabled(g.make('CartPole-v1')))\n",
    )
    assert (
        "value from the start  -2" in cli("solve", "env=gymnasium", "env.id=tabled:Tabled-v0").out
    )
    message = cli("solve", "env=gymnasium", "env.id=CartPole-v1", status=2).err
    assert "no true model, and so no exact regret" in message
    assert "log its steps" in message
