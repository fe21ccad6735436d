"""Problems from tables of transitions."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from support import EXAMPLES, HEADER, cost, read

import sspreg
from sspreg.envs.formats import text
from sspreg.envs.formats.tables import sheets
from sspreg.envs.table import read_table

CLEAN = HEADER + "café,go,Zürich,0.75,1.5\ncafé,go,café,0.25,2\nZürich,go,goal,1,1200\n"
CLEAN_COST = (0.75 * 1201.5 + 0.25 * 2) / 0.75


def test_the_example_by_hand():
    # pier: J = 3/4·18 + 1/4·(10 + J), so 64/3, and lingering for free never arrives
    cycling = (0.9 * (12 + 64 / 3) + 0.1 * 20) / 0.9
    assert cost(read_table(EXAMPLES / "problems/ferry.csv")) == pytest.approx(min(cycling, 37))


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    mark=st.sampled_from([",", ";", "\t", ", ", " ; "]),
    chances=st.sampled_from([("0.75", "0.25"), ("75%", "25 %"), ("3/4", "1/4"), (".75", "2.5e-1")]),
    order=st.permutations(range(6)),
    title=st.sampled_from([[], ["My problem, with costs", ""], ["sep=;"]]),
    header=st.sampled_from([str, str.upper, lambda name: name.replace("_", " ").title()]),
    blank=st.booleans(),
    quoted=st.booleans(),
)
def test_however_it_was_saved(
    encoding, newline, mark, chances, order, title, header, blank, quoted
):
    content = CLEAN.replace("0.75", chances[0]).replace("0.25", chances[1])
    rows = [[*line.split(","), "a note"] for line in content.splitlines()]
    rows[0] = [header(name) for name in rows[0]]
    rows[2:2] = [[""] * 6] * blank
    cells = [[row[i].replace(".", "," if ";" in mark else ".") for i in order] for row in rows]
    lines = title + [mark.join(f'"{c}"' if quoted else c for c in row) for row in cells]
    named = None if encoding.startswith("utf-8") else encoding
    problem = read(newline.join(lines + [""] * 2 * blank).encode(encoding), encoding=named)
    assert problem.state_names.tolist() == ["café", "Zürich"]
    assert cost(problem) == pytest.approx(CLEAN_COST)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("1200", '"1,200.0"'),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0"),
        CLEAN.replace("probability,cost", "Probability (%),Cost [min]")
        .replace("0.75", "75")
        .replace("0.25", "25")
        .replace("goal,1", "goal,100"),
        CLEAN + "goal,stay,goal,1,0\n",
        CLEAN.replace("\n", ",,\n"),
    ],
)
def test_other_habits(content):
    assert cost(read(content)) == pytest.approx(CLEAN_COST)


def test_names_are_text(cli):
    names = ["NA", "01", "1", "None", "1.0", "null", "goal"]
    Path("t.csv").write_text(
        HEADER + "".join(f"{names[i]},a,{names[i + 1]},1,1\n" for i in range(6))
    )
    for start, steps in (("NA", 6), ("01", 5), ("1", 4), ("None", 3), ("1.0", 2), ("NA,01", None)):
        words = (
            "solve",
            "env=table",
            "env.path=t.csv",
            f"env.start={start if steps else [*names[:2]]}",
        )
        assert json.loads(cli(*words, "--json").out)["optimal_cost"] == (steps or 5.5)


def test_several_starts_and_goals_and_a_random_cost():
    rows = "a,x,won,0.5,0\na,x,won,0.5,10\nb,x,lost,1,1\n"
    problem = read(HEADER + rows, start={"a": 1, "b": 3}, goal=["won", "lost"])
    assert (problem.cost.tolist(), cost(problem)) == ([0, 10, 1], 2)


def test_repairs_are_noted():
    problem = read(HEADER + "a,x,goal,0.33,1\na,x,goal,0.33,2\na,x,goal,0.33,3\nb,x,b,1,1\n")
    assert cost(problem) == pytest.approx(2)
    assert "line 2" in problem.notes[0]
    assert "0.99; normalised" in problem.notes[0]
    assert "'b'" in problem.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        (HEADER, "line 1: no rows"),
        (CLEAN.replace("bility", "bilty"), "line 1: the header has no column 'probability'"),
        (CLEAN.replace("cost", "cost,Cost"), "two columns"),
        (CLEAN.replace("0.25", "0.15"), "line 2: the probabilities of 'go' in 'café' add up"),
        (CLEAN.replace("0.25", "0.24"), "add up to 0.99, not 1"),
        (CLEAN.replace("0.25,2", "0.25,-2"), "line 3: the cost '-2' is negative"),
        (CLEAN.replace("0.25,2", "0.25,"), "line 3: the cost is missing"),
        (CLEAN.replace("0.25", "NaN"), "line 3: the probability 'NaN' is not a number"),
        (CLEAN.replace("1200", "1e999"), "line 4: the cost '1e999' is above"),
        (CLEAN.replace("Zürich,0", "Zurich,0"), "line 2: the next state 'Zurich' has no actions"),
        (CLEAN.replace("Zürich,0", "Zurich,0"), "Did you mean 'Zürich'?"),
        (CLEAN.replace("goal", "end"), "there is no goal"),
        (CLEAN.replace("café,go,café", ",go,café"), "line 3: the state is missing"),
        (CLEAN.replace("1.5", "1,5"), "line 2: the row has 6 cells"),
        (CLEAN.replace("\n", ",x\n").replace("1.5", "1,5"), "line 2: the row has 7"),
        (CLEAN.replace("\n", ",\n").replace("t,\n", "t,x\n").replace(".5", ",5"), "row has 7"),
        (CLEAN.replace("1200", '"1,200"'), "line 4: the cost '1,200' is ambiguous"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"), "ambiguous"),
        (CLEAN.replace("1.5", '1.5,"oops'), "line 2: a quotation mark"),
        (CLEAN.replace("café,0", "pit,0") + "pit,x,pit,1,1\n", "line 5: dead end"),
        (CLEAN.replace("café,0", "pit,0") + "pit,x,pit,1,1\n", "cannot be reached from 'pit'"),
        ("\0\1\2\3" * 9, "not text"),
    ],
)
def test_bad_tables(cli, content, message):
    Path("t.csv").write_text(content, "utf-8")
    printed = cli("solve", "env=table", "env.path=t.csv", status=2).err
    assert printed.startswith("Error: t.csv, line")
    assert message in printed


@given(st.integers(0, len(CLEAN)), st.integers(0, 3), st.text(',;"\n\t .-%/e01\0é', max_size=3))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(place, cut, pasted):
    try:
        problem = read(CLEAN[:place] + pasted + CLEAN[place + cut :])
    except sspreg.InputError as error:
        assert "t.csv" in str(error)  # noqa: PT017
    else:
        np.testing.assert_allclose(problem.transitions.sum(axis=1), 1)


def test_size_limits(monkeypatch):
    with Path("big.csv").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(sspreg.InputError, match="past the limit"):
        read_table(Path("big.csv"))
    monkeypatch.setattr(sheets, "MAX_ROWS", 1)
    with pytest.raises(sspreg.InputError, match="past the limit"):
        read(CLEAN)


def test_from_a_dataframe_and_from_arrays():
    columns = {"state": 0, "action": "a", "next_state": [0, 9], "probability": 0.5, "cost": 1.125}
    assert cost(sspreg.from_dataframe(pd.DataFrame(columns), goal="9")) == pytest.approx(2.25)
    assert cost(sspreg.from_arrays([[[0.5, 0.5], [0, 0]]], [[1.125, 0]])) == pytest.approx(2.25)
    with pytest.raises(sspreg.InputError, match="shape"):
        sspreg.from_arrays(np.ones((2, 1, 2)) / 2, np.ones((2, 1)))
    with pytest.raises(sspreg.InputError, match=r"add up to 0\.9"):
        sspreg.from_arrays([[[0.5, 0.4]]], [[1]])
