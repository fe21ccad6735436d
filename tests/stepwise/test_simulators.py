import ast
import re
from pathlib import Path

import blackjack
import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from matplotlib.figure import Figure
from scipy import stats
from support import EXAMPLES, play, setup, summary

import sspreg
from sspreg.experiment.config.figures import FigureSpec
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import read_results
from sspreg.report.figures.declared import computed
from sspreg.report.plots.lines import drawn, panels_of
from sspreg.report.plots.looks import Looks

CLIFF = "env=simulator", "env.id=CliffWalking-v1", "env.reward_range=[-100,0]"


class Hidden(gymnasium.Env):
    """One of our problems, with no table to be seen."""

    def __init__(self):
        self._problem = setup("env=grid").problem
        self._running = self._problem.transitions.toarray().cumsum(axis=1)
        self.observation_space, self.action_space = spaces.Discrete(11), spaces.Discrete(4)

    def reset(self, seed=None, options=None):
        super().reset(seed=seed)
        self.state = int(self._problem.start.argmax())
        return self.state, {}

    def step(self, action):
        row = self._running[4 * self.state + action]
        self.state = int(row.searchsorted(self.np_random.random()))
        return self.state, -1.0, self.state == 11, False, {}


class Lamp(gymnasium.Env):
    """Action 6 switches it on for good, and each step that begins in the light earns 2."""

    observation_space = spaces.Dict(on=spaces.Box(0, 1, (2,), np.int8), room=spaces.Text(9))
    action_space = spaces.Discrete(2, start=5)

    def reset(self, seed=None, options=None):
        self.on = 0
        return self.seen(), {}

    def seen(self):
        return {"on": np.array([self.on, 0], np.int8), "room": "hall"}

    def step(self, action):
        reward, self.on = 2.0 * self.on, max(self.on, action == 6)
        return self.seen(), reward, False, False, {}


gymnasium.register("Hidden-v0", Hidden)
gymnasium.register("Hurried-v0", Hidden, max_episode_steps=3)
gymnasium.register("Lamp-v0", Lamp)
LAMP = "env=simulator env.id=Lamp-v0 algo=kl_ssp episodes=300 seeds=1"


@pytest.mark.parametrize("algo", ["algo=kl_ssp", "algo.b_star=14 algo.t_star=14"])
def test_the_cliff_is_learned_and_no_regret_is_made_up(cli, algo):
    printed = cli("run", *CLIFF, *algo.split(), "episodes=300", "seeds=1", "out=a").out
    (entry,) = summary("a")["seeds"]
    assert (entry["best_guess_return"], entry["best_guess_return_margin"]) == (-13, 0)
    assert entry["regret"] is entry["pseudo_regret"] is entry["best_guess_cost"] is None
    assert Path("a/regret.csv").read_text().startswith("seed,episode,steps,cost\n")
    assert "mean total cost" in printed
    assert entry["best_guess_truncated"] == 0
    assert "not discounted. No time limit cut off" in " ".join(printed.split())
    assert "|" not in Path("a/diagnosis.md").read_text()
    assert sspreg.load("a").pseudo_regret.isna().all()
    assert sspreg.summary("a").best_guess_return.tolist() == [-13]


@pytest.mark.parametrize("algo", ["algo=kl_ssp", "algo.b_star=7 algo.t_star=7"])
def test_a_hidden_problem_costs_what_an_ordinary_run_does(algo):
    keys = f"{algo} episodes=25 checkpoints=1"
    folder = sspreg.run("env=simulator", "env.id=Hidden-v0", *keys.split(), "seeds=80")
    ordinary = [seed.tables["regret.csv"]["cost"][-1] for seed in play(keys, 200)]
    assert stats.ks_2samp(sspreg.load(folder).cost, ordinary).pvalue > 0.01


def test_the_return_at_blackjack_is_that_of_the_stored_guess():
    keys = (
        "env.id=Blackjack-v1",
        "env.reward_range=[-1,1]",
        "algo=kl_ssp",
        "episodes=1e4",
        "seeds=1",
    )
    folder = sspreg.run("env=simulator", *keys)
    rows, (entry,) = sspreg.load_policy(folder), summary(folder)["seeds"]
    exact = blackjack.value(
        dict(zip(map(ast.literal_eval, rows.state), map(int, rows.best_guess), strict=True))
    )
    assert abs(entry["best_guess_return"] - exact) < 1.5 * entry["best_guess_return_margin"] < 0.07
    assert 0 < blackjack.value() - exact < 0.07


def test_a_discount_takes_any_reward_and_observations_keep_their_names(cli):
    cli(
        "run",
        *LAMP.split(),
        "env.max_states=2",
        "env.reward_range=[0,2]",
        "env.discount=0.75",
        "out=a",
    )
    rows = sspreg.load_policy("a")
    assert (rows.state[0], rows.best_guess[0]) == ("{'on': [0, 0], 'room': 'hall'}", "6")
    assert summary("a")["seeds"][0]["best_guess_return"] == pytest.approx(6, abs=1e-4)


def test_an_episode_that_is_cut_off_goes_on_and_teaches_no_goal(cli):
    keys = "env=simulator", "env.id=Hurried-v0", "algo=kl_ssp", "episodes=50", "seeds=1", "out=a"
    printed = " ".join(cli("run", *keys, "max_steps=150").out.split())
    assert "time limit cut play off 50 times in 0 learning episodes" in printed
    (entry,) = summary("a")["seeds"]
    assert (entry["episodes"], entry["steps"], entry["best_guess_return"]) == (0, 150, None)


def test_a_sweep_resumes_repeats_and_reports_the_regret_that_it_is_given(cli):
    keys = "env=simulator", "env.id=Hidden-v0", "env.optimal_cost=6", "episodes=40"
    sweep = "run", "-m", *keys, "algo=kl_ssp,q_learning", "out=a"
    cli(*sweep, "seeds=2")
    assert "4 seeds are stored, and 2 are left" in cli(*sweep, "seeds=3").err
    cli("run", "--from", "a", "out=b")
    curves = sspreg.load("a")
    assert curves.equals(sspreg.load("b"))
    assert (curves.regret == curves.cost - 6 * curves.episode).all()
    assert "mean regret" in cli("report", "a").out
    assert {"comparison.png", "episode_cost.png"} <= {path.name for path in Path("a").iterdir()}


def test_an_optimal_cost_is_said_as_a_return_where_the_two_differ_by_more_than_the_sign(cli):
    keys = "env=simulator env.id=Hidden-v0 algo=kl_ssp episodes=5 seeds=1 env.optimal_cost=6"
    assert "optimal return" not in cli("run", *keys.split()).err
    warned = " ".join(cli("run", *keys.split(), "env.reward_range=[-1,2]").err.split())
    assert "env.optimal_cost=6 says that the optimal return is -4" in warned


def test_a_regret_below_zero_is_not_left_out_in_silence():
    keys = "env=simulator env.id=Hidden-v0 algo=kl_ssp episodes=60 seeds=1 env.optimal_cost=6"
    (result,) = labelled(read_results([sspreg.run(*keys.split())])[0])

    def notes():
        spec, lines, _ = computed("a", FigureSpec(value="regret", guide=0.5), Frame([result]))
        (ax,) = drawn(panels_of(spec, lines), Looks([result])).axes
        return " ".join(text.get_text() for text in ax.texts)

    regret = result.seeds[0].tables["regret.csv"]["regret"] = np.arange(1.0, 61)
    assert "negative" not in notes()
    regret[5] = -1
    assert "not drawn where it is negative" in notes()


def test_your_own_finite_horizon_learner_takes_the_keys_that_it_asks_for(cli):
    folder = EXAMPLES / "algorithms"
    words = "run", "-cd", folder, "algo=hoeffding", "env=simulator", "env.id=Hidden-v0"
    asked = re.findall(r"(\S+)=NUMBER", cli(*words, status=2).err)
    cli(*words, *(f"{key}=7" for key in asked), "episodes=3", "seeds=1")
    told = {"b_star": 7, "t_star": 7, "episodes": 9}
    assert sspreg.online("hoeffding", states=3, actions=1, config_dir=folder, **told).act(0) == 0


def test_the_plot_shows_the_cost_of_one_episode():
    keys = "env=simulator", "env.id=Hidden-v0", "algo=uniform", "episodes=3", "seeds=2"
    (line,) = sspreg.plot(out := sspreg.run(*keys), ax=Figure().add_subplot()).lines
    totals = sspreg.load(out).groupby("episode").cost.mean()
    assert line.get_ydata() == pytest.approx(np.diff(totals, prepend=0))


@pytest.mark.parametrize(
    ("keys", "status", "message"),
    [
        ("env=simulator env.id=CartPole-v1 algo=kl_ssp", 2, "continuous observations"),
        ("env=simulator env.id=Pendulum-v1 algo=kl_ssp", 2, "must be Discrete"),
        ("env=gymnasium env.id=Blackjack-v1", 2, "use env=simulator env.id=Blackjack-v1"),
        ("env=simulator env.id=Hidden-v0", 2, "algo.b_star=NUMBER"),
        ("env=simulator env.id=Hidden-v0 algo=kl_ssp trace=true", 2, "needs a true model"),
        (LAMP, 2, "env.max_states is required"),
        (f"{LAMP} env.max_states=2 env.reward_range=[1,0]", 2, "must be [LOW,HIGH]"),
        (
            f"{LAMP} env.max_states=2 env.reward_range=[0,2] env.discount=0.75 env.optimal_cost=-6",
            2,
            "cost is 8 minus its return",
        ),
        (f"{LAMP} env.max_states=1", 1, "Raise env.max_states"),
        (f"{LAMP} env.max_states=2", 1, "reward 2, and env.reward_range is [-1,0]"),
        (f"{LAMP} env.max_states=2 env.reward_range=[0,2]", 1, "Set env.discount"),
    ],
)
def test_what_cannot_be_played_is_named(cli, keys, status, message):
    assert message in cli("run", *keys.split(), status=status).err


def test_a_simulator_cannot_be_solved(cli):
    assert "only `sspreg run` takes it" in cli("solve", *CLIFF, status=2).err


def test_the_example_shop_ends_near_the_optimum_of_backward_induction(cli):
    values = np.zeros(6)
    for _ in range(7):
        by_order = np.zeros((6, 4))
        for stock, order, customers in np.ndindex(6, 4, 4):
            short = customers - min(stock + order, 5)
            left = max(-short, 0)
            by_order[stock, order] += (
                2 * (order > 0) + left / 2 + 3 * max(short, 0) + values[left]
            ) / 4
        values = by_order.min(axis=1)
    keys = "env.id=shop:Shop-v0 env.reward_range=[-9,0] algo=kl_ssp episodes=3000 seeds=1 out=a"
    cli("run", "-cd", EXAMPLES / "simulators", "env=simulator", *keys.split())
    (entry,) = summary("a")["seeds"]
    assert values[0] == pytest.approx(14.34, abs=0.005)  # which docs/simulators.md quotes
    assert -entry["best_guess_return"] == pytest.approx(values[0], rel=0.05)
