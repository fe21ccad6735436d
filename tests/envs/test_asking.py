"""A doubt that could change the answer is settled from the data, or is asked about."""

import json
import re
import shlex
from pathlib import Path

import gymnasium
import numpy as np
import pandas as pd
import pytest
from support import ROOT, summary

import sspreg

DOUBTS = ROOT / "tests/data/faults/doubts"


@pytest.fixture
def answer(cli):
    """Return a problem's optimal value or cost, or with a status the refusal."""

    def answer(file, keys="", status=0):
        kind = {"prism": "storm", "pddl": "ppddl", "npz": "arrays", "npy": "arrays"}
        words = f"env={kind.get(file.rpartition('.')[2], 'table')}", f"env.path={DOUBTS / file}"
        printed = cli("solve", *words, *shlex.split(keys), "--json", status=status)
        if status:
            return " ".join(printed.err.split())
        assert "Warning" not in printed.err
        found = json.loads(printed.out)
        return found.get("optimal_value", found["optimal_cost"])

    return answer


@pytest.mark.parametrize(
    ("file", "keys", "advice", "value"),
    [
        ("price.csv", "", "'env.cost=price'", 2),
        ("closed.csv", "env.goal=c", "'env.ignore=closed'", 1),
        ("twoway.csv", "env.goal=c env.start=a", "'env.ignore=two_way'", 10),
        ("twins.csv", "env.goal=c", "'env.ignore=spelling'", 10),
        ("goalreward.csv", "env.discount=0.9", "'env.goal=[]'", 9),
        ("time-limit.csv", "", "'env.ignore=done' 'env.goal=[dock]'", -5.636),
        ("game.csv", "", "env.log_ends=true", -1 / 3),
        ("polish.csv", "", "env.encoding", None),
        ("toll.prism", "env.goal=s=2", "'env.reward=(steps)'", 1),
    ],
)
def test_a_refusals_own_advice_gives_the_value(answer, file, keys, advice, value):
    if file.endswith("prism"):
        pytest.importorskip("stormpy")
        assert answer(file, f"{keys} env.reward=cost") == 2
    said = answer(file, keys, status=2)
    assert all(key in said for key in advice.split())
    if value is not None:
        assert answer(file, f"{keys} {advice}") == pytest.approx(value, abs=1e-3)


def test_advice_that_asks_for_an_edit(answer, solved):
    assert "name it oneway" in answer("twoway.csv", "env.goal=c", status=2)
    roads = "from,to,weight,oneway\nb,a,1,false\nb,c,1,false\na,c,10,true\n"
    assert solved("t.csv", roads, "env.goal=c", "env.start=a") == 2
    assert "truncated for a time limit" in answer("cutoff-column.csv", status=2)
    assert "time limit" in answer("cutoff-column.csv", "env.ignore=cutoff", status=2)
    log = (DOUBTS / "cutoff-column.csv").read_text("utf-8")
    assert solved("t.csv", log.replace("cutoff", "truncated")) == 4
    assert solved("t.csv", log.replace("done", "terminated"), "env.ignore=cutoff") == 2


@pytest.mark.parametrize(
    ("file", "keys", "value"),
    [
        ("starts.csv", "", -4),
        ("row-names.tsv", "env.goal=attic", -5),
        ("risk.pddl", "", 89),
        ("rewards-by-action.npz", "env.action_first=true", 34.339234),
    ],
)
def test_what_the_data_settle(answer, file, keys, value):
    assert answer(file, keys) == pytest.approx(value)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("no-header.csv", "no header"),
        ("wide.csv", "pandas.melt"),
        ("transitions.npy", "numpy.savez"),
    ],
)
def test_another_layout_is_named(answer, file, words):
    assert words in answer(file, status=2)


@pytest.mark.parametrize("keys", [{"goal": 2}, {"discount": 0.9}])
def test_a_cube_needs_its_order_unless_both_are_alike(keys):
    chances = np.random.default_rng(0).dirichlet(np.ones(3), (3, 3))
    with pytest.raises(sspreg.InputError, match="action_first"):
        sspreg.from_arrays(chances, np.ones(3), **keys)
    either = [
        sspreg.from_arrays(own, np.arange(1, 4), action_first=order, **keys)
        for own, order in ((chances, False), (chances.swapaxes(0, 1), True))
    ]
    assert either[0].digest == either[1].digest
    assert sspreg.from_arrays((chances + chances.swapaxes(0, 1)) / 2, np.ones(3), **keys).states > 1


def test_how_a_file_was_read_is_stored_and_shown(cli):
    cli("run", "env=table", f"env.path={DOUBTS}/starts.csv", "episodes=5", "seeds=1", "out=o")
    cli("run", "--from", "o", "out=again")
    for folder in "o", "again":
        assert "as often as the logged episodes do" in " ".join(summary(folder)["reading"])
        assert "each row is a logged step" in Path(folder, "report.html").read_text("utf-8")


def simulated(cli, name, *keys, status=0):
    words = "run", "-cd", DOUBTS, "env=simulator", f"env.id={name}", "algo=kl_ssp", "seeds=2"
    return cli(*words, "episodes=100", *keys, "out=o", status=status)


@pytest.mark.parametrize("name", ["Fixed", "Reseeded", "Drawn"])
def test_randomness_that_does_not_follow_the_seed_is_refused(cli, name):
    assert "does not follow the seed" in simulated(cli, f"dice:{name}-v0", status=2).err


@pytest.mark.parametrize(
    "more", [["env.optimal_cost=5"], ["env.discount=0.99", "env.optimal_cost=0"]]
)
def test_no_learner_gains_by_being_cut_off(cli, more):
    simulated(cli, "dice:Wait-v0", "-m", "algo=kl_ssp,q_learning", "env.reward_range=[-5,0]", *more)
    table = sspreg.results("o")
    assert (table.truncated.min() > 0) == ("env.discount=0.99" not in more)  # which lifts the limit
    assert table.regret.min() >= 0
    assert (table.cost / 100).min() > 3  # waiting for the limit would cost 1


def test_options_go_to_every_reset(cli):
    simulated(cli, "options_line:Line-v0", "env.options={exit:4}")
    assert sspreg.results("o").best_guess_return.tolist() == [-2, -2]
    policy = sspreg.deploy("o")
    assert policy(2) == 1
    for outside in 5, (1, 2), 0.5, (1, {}), np.array([1]):
        with pytest.raises(sspreg.InputError, match="outside"):
            policy(outside)


def test_a_random_start_of_a_table_is_asked_for(cli):
    words = "solve", "-cd", DOUBTS, "env=gymnasium", "env.id=coin_start:Hall-v0", "--json"
    (advice,) = re.findall(r"'(env.start=.*)'", cli(*words, status=2).err)
    assert json.loads(cli(*words, advice).out)["optimal_value"] == -1.5
    for start in "[]", "2":
        assert "env.start" in cli(*words, f"env.start={start}", status=2).err


def test_a_name_of_a_table_is_not_taken_for_a_number():
    rows = "state,action,next_state,probability,cost\n1.10,x,goal,0.999999,1\n"
    Path("t.csv").write_text(rows + "1.10,x,1.1,0.000001,1\n1.1,y,goal,1,1\n")
    out = sspreg.run("env=table", "env.path=t.csv", "algo=kl_ssp", "episodes=5", "seeds=1")
    policy = sspreg.deploy(out, fallback="none")
    assert [policy("1.10"), policy("1.1"), policy(1.1)] == ["x", "none", "none"]


@pytest.mark.parametrize("forgets", [False, True])
def test_a_forgotten_restart_gives_no_wrong_starts(forgets):
    learner, rng = sspreg.online("kl_ssp", states=2, actions=1), np.random.default_rng(0)
    for state in ["quick", "slow"] * 200:
        for _ in range(5):
            done = rng.random() < (0.9 if state == "quick" else 0.02)
            learner.observe(state, learner.act(state), 1, state, done)
            if done:
                break
        if not (done or forgets):
            learner.restart()
    if forgets:
        with pytest.raises(sspreg.InputError, match="restart"):
            learner.model()
    else:
        assert learner.model().start == pytest.approx([0.5, 0.5])


def chain_log(limits, rng):
    """A step costs 1, and leads on with the chance 1/2. `done` also marks the time limit."""
    rows = []
    for limit in limits:
        state = 0
        for step in range(1, limit + 1):
            there = state + rng.integers(2)
            rows.append([state, "go", there, 1, there == 4 or step == limit])
            if (state := there) == 4:
                break
    return pd.DataFrame(rows, columns=["state", "action", "next_state", "cost", "done"])


@pytest.mark.parametrize("is_shuffled", [False, True])
def test_time_limits_show_in_a_shuffled_log_and_in_two_runs(is_shuffled):
    log = chain_log([5, 8] * 300, np.random.default_rng(0))
    log = log.sample(frac=1, random_state=0) if is_shuffled else log
    with pytest.raises(sspreg.InputError, match=r"time limit.*'env.goal=\[4\]'"):
        sspreg.from_dataframe(log, start="0")
    with pytest.warns(UserWarning, match="empirical"):
        problem = sspreg.from_dataframe(log, start="0", goal="4", ignore=["done"])
    assert sspreg.solve(problem).optimal_cost == pytest.approx(8, rel=0.05)


def test_a_log_whose_first_steps_are_missing_gets_no_other_starts(solved):
    rows = "1,0,a,go,b,1\n1,1,b,go,goal,1\n2,0,a,go,b,1\n3,1,b,go,goal,1\n"
    assert solved("t.csv", f"episode,step,state,action,next_state,cost\n{rows}") == 2


@pytest.mark.parametrize(
    ("table", "advice", "cost"),
    [
        ("state,action,next_state,probability,time\na,go,goal,1,7\n", "env.cost=time", 7),
        ("from,to,weight,closed\na,goal,1,x\na,b,2,\n", "env.ignore=closed", 1),
        ("from,to,weight,direction\na,goal,1,two-way\n", "env.ignore=direction", 1),
        ("from,to,weight,n2,speed (km/h)\na,goal,3,2,50\n", "env.ignore=[n2,speed]", 3),
        ("u,v,w\na,w,4\nw,goal,5\na,W,2\nW,goal,20\n", "env.ignore=spelling", 9),
    ],
)
def test_other_columns_and_names_are_asked_about(solved, table, advice, cost):
    assert f"'{advice}'" in " ".join(solved("t.csv", table, status=2).split())
    assert solved("t.csv", table, advice) == cost


def test_episodes_that_overlap_need_no_restart():
    learner, rng = sspreg.online("kl_ssp", states=3, actions=1), np.random.default_rng(0)
    states = [0, 1]
    for turn in range(4000):
        here = states[turn % 2]
        there = here + int(rng.integers(2))
        learner.observe(here, learner.act(here), 1, there, there == 3)
        states[turn % 2] = int(rng.integers(3)) if there == 3 else there
    assert learner.model().start == pytest.approx([1 / 3] * 3, abs=0.05)


@pytest.mark.parametrize("is_slippery", [False, True])
def test_a_wrappers_fixed_seed_is_refused_only_where_luck_matters(cli, is_slippery):
    class Fixing(gymnasium.Wrapper):
        def reset(self, *, seed=None, options=None):
            return self.env.reset(seed=42)

    def make():
        return Fixing(gymnasium.make("FrozenLake-v1", is_slippery=is_slippery))

    gymnasium.register(name := f"Fixing{is_slippery}-v0", make)
    said = simulated(cli, name, "env.reward_range=[0,1]", status=2 * is_slippery).err
    assert ("does not follow the seed" in said) == is_slippery
