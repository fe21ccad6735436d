"""The header of a table."""

from pathlib import Path

import pytest

from sspreg.envs.table import read_table


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from,action,to,prob,cost\na,go,goal,0.5,1\na,go,a,0.5,1\n", 2),
        ("Source;Action;Target;P;Cost\na;go;goal;0,5;3\na;go;a;0,5;3\n", 6),
        ("s,a,s',p,r\na,go,goal,0.5,-1.5\na,go,a,0.5,0\n", 1.5),
        ("state,action,next_state,probability\na,go,goal,0.5\na,go,a,0.5\n", 2),
        ("state,action,next_state,probability,Remarks\na,go,goal,１．０,x\n", 1),
        ("state,source,action,next_state,probability,cost,reward\na,book,go,goal,1,3,9\n", 3),
    ],
)
def test_headers(solved, content, expected):
    assert solved("t.csv", content) == expected


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("state,action,next_state,probability,cots", "Is it 'cots'"),
        ("state,action,next_state,probability,cost_eur", "Is it 'cost_eur'"),
        ("from,action,source,probability,cost", "two columns could be the state"),
    ],
)
def test_headers_that_could_be_misread(solved, header, message):
    assert message in solved("t.csv", f"{header}\na,go,goal,1,1\n", status=2)


def test_steps_cost_one_with_a_note():
    Path("t.csv").write_text("state,action,next_state,probability,minutes\na,go,goal,1,7\n")
    assert read_table(Path("t.csv"), ignore=["minutes"]).notes[0].endswith("a step costs 1.")
