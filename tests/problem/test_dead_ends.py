"""Dead ends, and giving up."""

import math
import re
from pathlib import Path

import pytest
from support import HEADER

import sspreg
from sspreg.envs.table import read_table

DEAD_END = (
    HEADER + "home,safe,goal,1,10\nhome,risky,goal,0.9,1\nhome,risky,pit,0.1,1\npit,stay,pit,1,1\n"
)


def test_dead_ends(solved, cli):
    assert solved("t.csv", DEAD_END) == 10
    assert solved("t.csv", DEAD_END, "env.give_up_cost=20") == pytest.approx(1 + 0.1 * 20)
    assert sspreg.solve(read_table(Path("t.csv"))).value("pit") == math.inf
    words = "run", "env=table", "env.path=t.csv", "episodes=9", "seeds=1", "jobs=1"
    assert re.search("'pit'.*env.give_up_cost", cli(*words, status=2).err)
    cli(*words, "env.give_up_cost=20")
    doomed = DEAD_END.replace("home,safe,goal,1,10\n", "")
    assert "env.give_up_cost" in solved("t.csv", doomed, status=2)
    assert solved("t.csv", doomed, "env.give_up_cost=20") == pytest.approx(3)


def test_a_state_that_only_risks_a_dead_end_is_one_too(solved):
    rows = (
        "a,near,b,1,1\na,far,goal,1,9\nb,x,goal,0.5,1\nb,x,c,0.5,1\nc,x,goal,0.5,1\nc,x,d,0.5,1\n"
    )
    assert solved("t.csv", HEADER + rows + "d,x,d,1,0\n") == 9


def test_giving_up_is_drawn_without_an_arrow(cli):
    assert "give up" in cli("solve", "env.give_up_cost=3", "--out", "o").out
    assert Path("o/solution.png").exists()
