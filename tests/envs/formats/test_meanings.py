"""Whatever in a file changes the problem is used, or refused by name."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support import HEADER, PROBLEMS, read

from sspreg.envs.arrays import read_arrays

COLUMNS = HEADER.strip()
MOVES = np.array([[[0, 1, 0], [0, 0, 1]], [[0, 0, 1], [0, 0, 1]]])
COSTS = np.array([[1, 9], [4, 6]])  # J(1) = 4, and J(0) = 1 + 4


def with_column(name, first, second):
    return f"{COLUMNS},{name}\na,go,b,1,1,{first}\nb,go,goal,1,5,{second}\n"


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (("done", "True", "False"), 1),
        (("Terminal", 1, ""), 1),
        (("terminated", "no", "yes"), 6),
        (("start", "", "TRUE"), 5),
        (("is_start", 1, 1), 5.5),
        (("initial probability", 0.25, 0.75), 5.25),
        (("discount", 1, 1), 6),
    ],
)
def test_columns_that_are_used(solved, column, expected):
    assert solved("t.csv", with_column(*column)) == expected


def test_a_table_that_says_when_it_is_done_needs_no_goal(solved):
    assert solved(PROBLEMS / "tables/done-column.csv", None) == 1
    rows = "a,go,,0.5,3,yes\na,go,a,0.25,1,no\na,go,nowhere,0.25,1,yes\n"
    assert solved("t.csv", f"{COLUMNS},done\n{rows}") == pytest.approx(2 / 0.75)


@pytest.mark.parametrize(
    "column",
    [
        ("horizon", 1, 1),
        ("max_steps", 1, 1),
        ("discount rate", 0.1, 0.1),
        ("absorbing", "no", "yes"),
        ("is goal", "no", "yes"),
        ("available", "yes", "no"),
        ("done", "maybe", "no"),
        ("start", "b", "b"),
    ],
)
def test_columns_that_are_refused_until_they_are_ignored(solved, column):
    assert f"'env.ignore={column[0]}'" in solved("t.csv", with_column(*column), status=2)
    assert solved("t.csv", None, f"env.ignore={column[0]}") == 6


@pytest.mark.parametrize("remark", ["Horizon: 20", "horizon,20", "# horizon = 20"])
def test_a_remark_that_states_a_horizon_is_refused(solved, remark):
    assert "give a horizon" in solved("t.csv", f"{remark}\n{HEADER}a,go,goal,1,2\n", status=2)
    assert solved("t.csv", None, "env.ignore=horizon") == 2


def test_so_it_is_in_a_comment_and_on_another_sheet(solved):
    assert "line 3" in solved("t.csv", f"{HEADER}a,go,goal,1,2\n# horizon 20\n", status=2)
    book = openpyxl.Workbook()
    book.active.append(COLUMNS.split(","))
    book.active.append(["a", "go", "goal", 1, 2])
    book.create_sheet("settings").append(["horizon", 20])
    book.save("t.xlsx")
    assert "give a horizon" in solved("t.xlsx", None, status=2)


def test_other_columns_and_arrays_are_listed_in_one_note():
    (note,) = read(f"{COLUMNS},reward,remarks\na,go,goal,1,2,7,x\n").notes
    assert note.endswith("columns that are not used: 'reward', 'remarks'.")
    np.savez("p.npz", P=MOVES, C=COSTS, V=[5, 4], policy=[0, 0])
    assert read_arrays(Path("p.npz")).notes == ("p.npz: arrays that are not used: 'V', 'policy'.",)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"initial_dist": [0, 1]}, 4),
        ({"d_0": [0.5, 0.5]}, 4.5),
        ({"s0": [1]}, 4),
        ({"gamma": 1}, 5),
    ],
)
def test_arrays_that_are_used(solved, more, expected):
    np.savez("p.npz", P=MOVES, C=COSTS, **more)
    assert solved("p.npz", None, env="arrays") == expected


@pytest.mark.parametrize("terminal", [[False, True, True], [0, 1, 1], [1, 2]])
def test_terminal_states_are_goals(solved, terminal):
    square = np.concatenate((MOVES, MOVES[1:]))
    np.savez("p.npz", P=square, C=np.concatenate((COSTS, [[0, 0]])), terminal=terminal)
    assert solved("p.npz", None, env="arrays") == 1


@pytest.mark.parametrize("more", [{"horizon": 1}, {"H": 1}, {"T": 1}, {"action_mask": COSTS > 1}])
def test_arrays_that_are_refused_until_they_are_ignored(solved, more):
    np.savez("p.npz", P=MOVES, C=COSTS, **more)
    (name,) = more
    assert f"'env.ignore={name}'" in solved("p.npz", None, env="arrays", status=2)
    assert solved("p.npz", None, f"env.ignore={name}", env="arrays") == 5


def test_a_discount_rate_is_not_taken_for_a_discount(solved):
    np.savez("p.npz", P=MOVES, C=COSTS, discount_rate=0.1)
    assert "Give it as env.discount" in solved("p.npz", None, env="arrays", status=2)
    assert solved("p.npz", None, "env.discount=1", env="arrays") == 5
