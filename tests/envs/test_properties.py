"""Storm's properties, PRISM's explicit export, and starts that are goals."""

import json
import shutil
from pathlib import Path

import pytest
from support import PROBLEMS, write

pytest.importorskip("stormpy")
COIN = """mdp
module coin
  x : [0..3] init 0;
  [toss] x=0 -> 0.5:(x'=1) + 0.5:(x'=2);
  [sneak] x=0 -> (x'=3);
  [on] x=3 -> 0.8:(x'=1) + 0.2:(x'=2);
endmodule
label "won" = x=1;
"""


@pytest.fixture
def answer(cli):
    shutil.copytree(PROBLEMS / "storm", ".", dirs_exist_ok=True)

    def run(path, *keys, status=0):
        words = "solve", "env=storm", f"env.path={path}", *(f"env.{key}" for key in keys), "--json"
        printed = cli(*words, status=status)
        return printed.err if status else json.loads(printed.out) | {"err": printed.err}

    return run


@pytest.mark.parametrize(
    ("words", "cost"),
    [
        ("accumulate.jani property=on_steps", 2),
        ("accumulate.jani property=on_exit", 20),
        ("errand.prism property=cheapest", 2),
        ("exported.tra goal=there reward=(steps)", 1.25),
        ("exported.tra goal=there reward=trew", 2),
        ("exported.tra goal=there reward=(unnamed)", 2),
        ("starts-at-goal.prism goal=home", 2),
    ],
)
def test_the_known_answers(answer, words, cost):
    assert answer(*words.split())["optimal_cost"] == pytest.approx(cost)


def test_an_export_keeps_its_actions_and_must_be_whole(answer):
    assert answer("exported.tra", "goal=there", "reward=(steps)")["policy"]["0"] == "1 bus"
    write("exported.tra", Path("exported.tra").read_text().replace("1 0 2 1 walk\n", ""))
    assert "announces 5 entries, and has 4" in answer("exported.tra", "goal=there", status=2)


def test_chances_of_reaching(answer):
    write("coin.prism", COIN)
    write("other.props", '// two\nPmax=? [ F "won" ]\n"honest":\n  Pmax=? [ x!=3 U\n "won" ];')
    for name, chance in (("1", 0.8), ("honest", 0.5)):
        found = answer("coin.prism", "properties=other.props", f"property={name}")
        assert found["optimal_value"] == pytest.approx(chance)


def test_a_filter_over_the_starts_is_given_beside_their_mean(answer):
    write("starts-at-goal.props", '"worst": filter(max, T=? [ F "home" ], "init")')
    found = answer("starts-at-goal.prism", "property=worst")
    assert (found["optimal_cost"], found["max_over_starts"]) == pytest.approx((2, 4))
    assert "their mean" in found["err"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('R{"money"}max=? [ F "there" ]', "a maximum"),
        ('Pmin=? [ F "there" ]', "a minimum"),
        ('Pmax=? [ F<=2 "there" ]', "bounded"),
        ('Pmax=? [ F <= 2 "there" ]', "bounded"),
        ('Pmax=? [ true U[0,2] "there" ]', "bounded"),
        ('Pmax=? [ G "there" ]', "not about reaching"),
        ("Rmin=? [ C<=5 ]", "bounded"),
        ('P>=1 [ F "there" ]', "another kind"),
        ('filter(max, Rmin=? [ F "there" ], x=1)', "another kind"),
    ],
)
def test_other_kinds_are_refused_by_name(answer, text, kind):
    write("errand.props", f'"asked": {text}')
    message = answer("errand.prism", "property=asked", status=2)
    assert "'asked'" in message
    assert kind in message


def test_a_wrong_name_or_key(answer):
    assert "'cheapest', 'dearest'" in answer("errand.prism", "property=best", status=2)
    assert "Leave out env.goal" in answer("errand.prism", "property=cheapest", "goal=x=1", status=2)
    assert "env.properties" in answer("overflow.prism", "property=a", status=2)


def test_a_long_build_shows_that_it_is_alive(answer, monkeypatch):
    monkeypatch.setattr("sspreg.support.system.streams._EVERY", 1e-6)
    assert "Storm is building errand.prism" in answer("errand.prism", "property=cheapest")["err"]


def test_constants_labels_and_numbered_rewards_of_a_properties_file(answer):
    rewards = 'rewards "a" true:1; endrewards rewards "b" true:7; endrewards'
    write("coin.prism", COIN + rewards)
    declared = 'const int k; const int unused; const two = k + 1;\nlabel "over" = x=k | x=two;'
    write("coin.props", f'{declared}\nR{{2}}min=? [F "over"] R{{3}}min=? [F "over"]')
    assert answer("coin.prism", "property=1", "constants.k=1")["optimal_cost"] == 7
    assert "set env.constants.k=" in answer("coin.prism", "property=1", status=2)
    assert "number 3" in answer("coin.prism", "property=2", "constants.k=1", status=2)


def test_the_reward_models_of_a_drn_file_keep_their_order(answer):
    names = "z", "a", "m", "b"
    header = f"@type: DTMC\n@parameters\n\n@reward_models\n{' '.join(names)}\n@nr_states\n2\n"
    step = "\n\taction 0\n\t\t1 : 1\n"
    states = f"state 0 [1, 2, 3, 4] init{step}state 1 [0, 0, 0, 0] end{step}"
    write("four.drn", f"{header}@model\n{states}\n")
    write("four.props", 'R=? [F "end"] R{2}=? [F "end"] R{3}=? [F "end"] R{4}=? [F "end"]')
    costs = [answer("four.drn", f"property={n}")["optimal_cost"] for n in (1, 2, 3, 4)]
    assert costs == [1, 2, 3, 4]
