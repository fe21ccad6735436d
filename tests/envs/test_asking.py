"""A doubt that could change the answer is settled from the data, or is asked about."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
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
        ("twins.csv", "env.goal=c", "'env.ignore=[Mill]'", 10),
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
    assert table.truncated.min() > 0
    assert table.regret.min() >= 0
    assert (table.cost / 100).min() > 3  # waiting for the limit would cost 1


def test_options_go_to_every_reset(cli):
    simulated(cli, "options_line:Line-v0", "env.options={exit:4}")
    assert sspreg.results("o").best_guess_return.tolist() == [-2, -2]
    policy = sspreg.deploy("o")
    assert policy(2) == 1
    for outside in 5, (1, 2), 0.5:
        with pytest.raises(sspreg.InputError, match="outside"):
            policy(outside)


def test_a_random_start_of_a_table_is_asked_for(cli):
    words = "solve", "-cd", DOUBTS, "env=gymnasium", "env.id=coin_start:Hall-v0", "--json"
    (advice,) = re.findall(r"'(env.start=.*)'", cli(*words, status=2).err)
    assert json.loads(cli(*words, advice).out)["optimal_value"] == -1.5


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
