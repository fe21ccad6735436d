"""Users' agents that numba compiles."""

from pathlib import Path

import pytest
from support import EXAMPLES, summary, write

import sspreg

QUICK = "env=lower_bound", "episodes=50", "seeds=1", "jobs=1"
SOURCE = """\
import numpy as np, sspreg
ACTION = 0
class Mine(sspreg.CompiledAgent):
    def __init__(self, briefing, rng):
        super().__init__(briefing, rng)
        self.tries, self.count = np.zeros(briefing.states), 0
    def act(self, state):
        return ACTION if state < self.briefing.states else 0
    def observe(self, state, action, cost, next_state):
        self.tries[state] += 1
"""


def mine(source):
    write("mine/algo/mine.yaml", "_target_: my_agent.Mine")
    write("mine/my_agent.py", source)
    return "run", "-cd", "mine", "algo=mine", *QUICK


def test_the_example_gives_the_same_curve_uncompiled(cli):
    words = (
        "-cd",
        EXAMPLES / "algorithms",
        "algo=compiled_sarsa",
        "episodes=300",
        "seeds=2",
        "jobs=1",
    )
    for switch in ("true", "false"):
        cli("run", *words, f"compile={switch}", f"out={switch}")
    assert Path("true/regret.csv").read_bytes() == Path("false/regret.csv").read_bytes()
    assert summary("true")["seeds"][0]["final_policy_cost"] < 8


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("self.tries[state] += len(open('x').name)", "Untyped global name 'open'"),
        ("self.count += 1", "Keep a number that changes in an array"),
        ("self.tries[state] += self.act(0)", "a function of self"),
        ("self.tries[state] += self.rng.integers(2)", "Write self.rng.integers(0, n)"),
    ],
)
def test_an_error_in_compiling_names_the_line(cli, line, message):
    printed = cli(*mine(SOURCE.replace("self.tries[state] += 1", line)), status=1).err
    assert "my_agent.py, line 10: numba cannot compile" in printed
    assert message in printed


def test_an_index_out_of_range_is_caught(cli):
    words = mine(SOURCE.replace("tries[state]", "tries[next_state]"))
    assert "IndexError in compiled code" in cli(*words, status=1).err
    with pytest.raises(sspreg.LearnerError, match=r"my_agent.py, line 10: IndexError"):
        sspreg.check_learner("mine", config_dir="mine")


def test_an_edit_is_never_served_from_a_cache():
    exec(SOURCE, names := {"__name__": "notebook"})
    played = []
    for names["ACTION"] in (0, 1):
        out = sspreg.run(*QUICK, algo=names["Mine"], out=str(names["ACTION"]))
        played.append({row.split(",")[2] for row in (out / "pairs.csv").read_text().split()[1:]})
    assert played == [{"0"}, {"1"}]


@pytest.mark.parametrize("switch", ["true", "false"])
def test_an_action_that_is_not_an_integer(cli, switch):
    words = mine(SOURCE.replace("return ACTION if", "return self.tries[0] if"))
    assert "an action must be an integer" in cli(*words, f"compile={switch}", status=1).err
