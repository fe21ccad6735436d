"""Dead ends, arrays, headers, the field's maps and tracks, and Storm's models."""

import json
import math
import re
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.sparse import csr_array, csr_matrix, eye_array
from scipy.sparse.csgraph import dijkstra

import sspreg
from sspreg.envs.racetrack import racetrack
from sspreg.envs.table import read_table

HEADER = "state,action,next_state,probability,cost\n"
DEAD_END = (
    HEADER + "home,safe,goal,1,10\nhome,risky,goal,0.9,1\nhome,risky,pit,0.1,1\npit,stay,pit,1,1\n"
)


@pytest.fixture
def solved(cli):
    """Save a file, and return the optimal cost of `env` on it or, with a status, the message."""

    def solve(name, content, *words, env="table", status=0):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        key = "map" if env == "grid" else "path"
        printed = cli("solve", f"env={env}", f"env.{key}={name}", *words, "--json", status=status)
        return printed.err if status else json.loads(printed.out)["optimal_cost"]

    return solve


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


@pytest.mark.parametrize(
    "rows",
    [
        "s,pay,goal,1,1\ns,wait,goal,1e-15,0\ns,wait,s,0.999999999999999,0\n",
        "s,pay,goal,1,1\ns,wait,t,1e-15,0\ns,wait,s,0.999999999999999,0\nt,pay,goal,1,0.5\n",
        "s,pay,goal,1,1\ns,wait,goal,1e-15,1e-17\ns,wait,s,0.999999999999999,1e-17\n",
        "s,pay,goal,1,1\ns,on,t,1e-9,0\ns,on,s,0.999999999,0\nt,on,goal,1e-9,0\nt,on,s,0.999999999,0\n",
    ],
)
def test_a_cheaper_policy_that_is_very_slow_is_not_overlooked(solved, rows):
    assert "more than 1e+10 steps" in solved("t.csv", HEADER + rows, status=2)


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
        ("state,action,next_state,probability,reward", "reward '1' is positive"),
        ("state,action,next_state,probability,cots", "Is it 'cots'"),
        ("state,action,next_state,probability,cost_eur", "Is it 'cost_eur'"),
        ("from,action,source,probability,cost", "two columns could be the state"),
    ],
)
def test_headers_that_could_be_misread(solved, header, message):
    assert message in solved("t.csv", f"{header}\na,go,goal,1,1\n", status=2)


def test_steps_cost_one_with_a_note():
    Path("t.csv").write_text("state,action,next_state,probability,minutes\na,go,goal,1,7\n")
    assert read_table(Path("t.csv")).notes[0].endswith("a step costs 1. Not used: 'minutes'.")


def workbook(rows, percent=False):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["D"][1:] if percent else ():
        cell.number_format = "0%"
    book.save("t.xlsx")


def test_per_cent_cells_are_divided_once(solved):
    rows = [["a", "go", "goal", 0.75, 1], ["a", "go", "a", 0.25, 1]]
    workbook([["state", "action", "next_state", "probability (%)", "cost"], *rows], percent=True)
    assert solved("t.xlsx", None) == pytest.approx(4 / 3)


@pytest.mark.parametrize(("stored", "expected"), [("", None), ("0", None), ("0.1", 0.1)])
def test_formulas_need_stored_values(solved, stored, expected):
    workbook(
        [HEADER.split(","), ["a", "slow", "goal", 1, 4, "=1+1"], ["a", "go", "goal", 1, "=E2/40"]]
    )
    with zipfile.ZipFile("t.xlsx") as before, zipfile.ZipFile("u.xlsx", "w") as after:
        for name in before.namelist():
            filled = f"E2/40</f><v>{stored}</v>".encode()
            after.writestr(name, re.sub(rb"E2/40</f><v ?(/>|></v>)", filled, before.read(name)))
    found = solved("u.xlsx", None, status=0 if expected else 2)
    assert found == expected or "cell E3: the formula has no stored value" in found


def test_a_short_japanese_file_and_a_named_encoding(solved):
    content = HEADER + "東京,go,港,1,1\n港,go,フェリー,1,1\nフェリー,go,goal,1,1\n"
    assert solved("t.csv", content.encode("cp932"), "env.start=港") == 2
    polish = (HEADER + "Łódź,go,goal,1,3\n").encode("iso8859-2")
    assert solved("t.csv", polish, "env.encoding=iso8859-2", "env.start=Łódź") == 3
    assert "not the name of an encoding" in solved("t.csv", polish, "env.encoding=x", status=2)
    assert "env.encoding" in read_table(Path("t.csv")).notes[0]


def test_a_solution_answers_in_the_users_numbering():
    moves = np.zeros((3, 3, 4))
    moves[0, 2, 2] = moves[0, 1, 3] = moves[1, 0, 3] = moves[2, 1, 3] = 1
    with pytest.warns(UserWarning, match="numbering|dropped") as caught:
        solution = sspreg.solve(sspreg.from_arrays(moves, [[0, 9, 1], [5, 0, 0], [0, 2, 0]]))
    assert "numbering" in str(caught[0].message)
    assert solution.policy.tolist() == [1, 0]
    assert [(solution.action(s), solution.value(s)) for s in (0, 2)] == [(2, 3), (1, 2)]
    assert solution.to_frame().to_numpy().tolist() == [[0, 2, 3, 2], [2, 1, 2, 1]]
    with pytest.raises(sspreg.InputError, match="no state '1'"):
        solution.value(1)
    grid = sspreg.solve(sspreg.load_problem("env.success=1"))
    assert (grid.action("r3c1"), grid.value("r3c1")) == ("right", 3)
    assert repr(grid) == "<Solution of grid 3×4: optimal cost 5, B* 5, T* 5>"
    assert repr(grid.problem) == "<SSP grid 3×4: 11 states, 44 state-action pairs>"


TOOLBOX = np.array([[[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]], [[0, 0, 1], [1, 0, 0], [0, 0, 1]]])
TOOLBOX_COSTS = np.array([[1, 9], [2, 1], [0, 0]])  # J(1) = 4, and J(0) = 2 + 4


@pytest.mark.parametrize("form", [np.array, csr_array, csr_matrix])
def test_the_toolboxes_arrays(form):
    moves = [form(matrix) for matrix in TOOLBOX]
    by_move = [form(np.outer(cost, np.ones(3))) for cost in TOOLBOX_COSTS.T]
    for costs in (TOOLBOX_COSTS, by_move):
        with warnings.catch_warnings(action="error"):
            problem = sspreg.from_arrays(moves, costs, action_first=True, goal=2)
        assert sspreg.solve(problem).values.tolist() == pytest.approx([6, 4])


def test_a_goal_in_the_middle_and_an_array_that_fits_both_readings():
    order = [0, 2, 1]
    moves, costs = TOOLBOX[:, order][:, :, order], TOOLBOX_COSTS[order]
    with pytest.warns(UserWarning, match="numbering"):
        problem = sspreg.from_arrays(moves, costs, action_first=True, goal=1)
    assert sspreg.solve(problem).value(2) == pytest.approx(4)
    with pytest.warns(UserWarning, match="also fits"):
        sspreg.from_arrays(TOOLBOX, np.ones((2, 3)))


def test_sparse_matrices_stay_sparse():
    size = 100_000  # dense, this would be 80 GB
    problem = sspreg.from_arrays([eye_array(size, k=1)], np.ones((size, 1)), goal=size - 1)
    assert sspreg.solve(problem).optimal_cost == pytest.approx(size - 1)


def test_npz(solved):
    np.savez("p.npz", P=TOOLBOX, R=-TOOLBOX_COSTS, goal=2)
    assert solved("p.npz", None, "env.action_first=true", env="arrays") == pytest.approx(6)
    assert solved(
        "p.npz", None, "env.action_first=true", "env.start=1", env="arrays"
    ) == pytest.approx(4)
    assert "action_first" in solved("p.npz", None, env="arrays", status=2)
    np.savez("p.npz", transitions=np.array([{}]), costs=[1])
    assert "not an .npz file of arrays" in solved("p.npz", None, env="arrays", status=2)


def test_gymnasiums_booleans_and_random_maps(cli):
    words = "solve", "--json", "env=gymnasium", "env.id=FrozenLake-v1", "env.cost=steps"
    for word, cost in (("no", 6), ("Off", 6), ("yes", 55.636364)):
        found = json.loads(cli(*words, f"env.kwargs.is_slippery={word}").out)
        assert found["optimal_cost"] == pytest.approx(cost)
    assert "true or false" in cli(*words, "env.kwargs.is_slippery=maybe", status=2).err
    assert "env.kwargs.desc" in cli(*words, "env.kwargs.map_name=null", status=2).err


def test_eight_moves_on_a_moving_ai_map_against_dijkstra(solved):
    walls = np.random.default_rng(3).random((9, 12)) < 0.2
    walls[0, 1] = walls[8, 10] = False
    lengths = np.zeros((108, 108))
    for a, b in ((a, b) for a in np.argwhere(~walls) for b in np.argwhere(~walls)):
        if abs(a - b).max() == 1 and not (walls[a[0], b[1]] or walls[b[0], a[1]]):
            lengths[a @ [12, 1], b @ [12, 1]] = math.dist(a, b)
    rows = "\n".join("".join("T" if wall else "G" for wall in row) for row in walls)
    content = f"type octile\nheight 9\nwidth 12\nmap\n{rows}\n"
    words = "env.start=r1c2", "env.goal=r9c11", "env.success=1"
    for moves, graph in ((8, lengths), (4, lengths * (lengths == 1))):
        found = solved("a.map", content, *words, f"env.moves={moves}", env="grid")
        assert found == pytest.approx(dijkstra(graph)[1, 106])
    assert "env.start=r8c2" in solved("a.map", content, env="grid", status=2)
    assert "given as 13 by 9" in solved(
        "a.map", content.replace("12", "13"), *words, env="grid", status=2
    )


def test_wind_against_a_plain_value_iteration():
    rows = ["@@@@@@", "@s   @", "@ @  @", "@  @f@", "@@@@@@"]
    Path("t").write_text("errorProbability 0.3\nuseErrorIsWind 1\n---\n" + "\n".join(rows))
    pushes, start = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1)], (1, 1, 0, 0)

    def drive(row, column, down, right):
        for share in (Fraction(2 * step + 1, 122) for step in range(61)):
            y, x = row + share * down, column + share * right
            if (
                2 not in (y.denominator, x.denominator)
                and (cell := rows[round(y)][round(x)]) in "@f"
            ):
                return start if cell == "@" else None
        return row + down, column + right, down, right

    outcomes, pending = {None: []}, [start]
    while pending:
        if (state := pending.pop()) not in outcomes:
            y, x, v, w = state
            after = {(a, b): drive(y, x, v + a, w + b) for a in range(-2, 3) for b in range(-2, 3)}
            outcomes[state] = [
                [(after[a + c, b + d], 0.3 / 8 if c or d else 0.7) for c, d in pushes]
                for a, b in pushes
            ]
            pending += after.values()
    values = dict.fromkeys(outcomes, 0)
    for _ in range(150):
        for state, actions in outcomes.items():
            values[state] = min((1 + sum(p * values[s] for s, p in o) for o in actions), default=0)
    assert sspreg.solve(racetrack(Path("t"))).optimal_cost == pytest.approx(values[start])


@pytest.mark.parametrize(
    ("content", "words", "expected"),
    [
        ("# a toy\nerrorProbability 0.1\n-\n*****\n# the road\n*s f*\n*****\n", (), 1 + 1 / 0.9),
        ("errorProbability 0.1\n---\ns f\n", ("env.error_probability=0.5",), 3),
        ("4\n2\nS G\nXXXX", (), 1 + 1 / 0.9),
        ("2\n4\nS.G.\nXXXX\n", ("env.error_probability=0",), 2),
        ("4\n3\nS G\nXXXX", (), "given as 4 by 3"),
        ("4\n2\nSoG\nXXXX", (), "line 3: unknown track letter 'o'"),
        ("---\ns f", (), "env.error_probability"),
    ],
)
def test_track_files(solved, content, words, expected):
    found = solved("t", content, *words, env="racetrack", status=2 * isinstance(expected, str))
    assert expected in found if isinstance(expected, str) else found == pytest.approx(expected)


PRISM = """mdp
const int N;
module walk
  x : [0..N] init 0;
  [step] x<N -> 0.6:(x'=x+1) + 0.4:(x'=max(x-1,0));
  [jump] x<N-1 -> 0.3:(x'=x+2) + 0.7:(x'=0);
endmodule
label "done" = x=N;
rewards "energy" [step] true : 2; [jump] true : 0.5; x=1 : 1; endrewards
rewards "gain" true : -1; endrewards
"""


class TestStorm:
    @pytest.fixture(autouse=True)
    def stormpy(self):
        return pytest.importorskip("stormpy")

    def test_against_storms_own_model_checker(self, solved, stormpy):
        Path("w.prism").write_text(PRISM)
        program, _ = stormpy.instantiate_constants(stormpy.parse_prism_program("w.prism"), "N=4")
        (formula,) = stormpy.parse_properties('R{"energy"}min=? [F "done"]', program)
        exact = stormpy.build_model[stormpy.Rational](program)
        expected = float(stormpy.model_checking(exact, formula)[0])
        stormpy.io.export_to_drn(stormpy.build_model(program), "w.drn")
        stormpy.io.export_jani_to_file("w.jani", program.to_jani([])[0], [])
        for name, content, words in (
            ("w.prism", PRISM.replace("\n", "\r\n").encode("utf-16"), "done env.constants.N=4"),
            ("w.prism", PRISM, "x=N&min(x,1)=1 env.constants.N=4"),
            ("w.jani", None, "done"),
            ("w.drn", Path("w.drn").read_text().replace("\n", " \n"), "done"),
        ):
            keys = f"env.reward=energy env.goal={words}".split()
            assert solved(name, content, *keys, env="storm") == pytest.approx(expected, rel=1e-12)

    def test_an_explicit_model_can_be_played_and_repeated(self, solved, cli):
        Path("m.lab").write_text("#DECLARATION\ninit done\n#END\n0 init\n1 done\n")
        Path("m.time.trans.rew").write_text("0 0 0 2\n0 0 1 6\n0 1 1 9\n")
        content = "mdp\n0 0 0 0.5\n0 0 1 0.5\n0 1 1 1\n1 0 1 1\n"
        assert solved("m.tra", content, "env.goal=done", env="storm") == 1
        assert solved("m.tra", content, "env.goal=done", "env.reward=time", env="storm") == 8
        cli("run", "env=storm", "env.path=m.tra", "env.goal=done", "episodes=9", "jobs=1", "out=a")
        Path("m.tra").unlink()
        cli("run", "--from", "a", "jobs=1", "out=b")

    @pytest.mark.parametrize(
        ("words", "content", "message"),
        [
            ("env.goal=done", PRISM, "set env.constants.N"),
            ("env.constants.M=3", PRISM, "Its open constants: 'N'"),
            ("env.constants.N=3 env.goal=end", PRISM, "Labels: 'done'"),
            ("env.constants.N=3", PRISM, "Labels: 'done'"),
            ("env.constants.N=3 env.goal=done env.reward=fuel", PRISM, "'energy', 'gain'"),
            ("env.constants.N=3 env.goal=done env.reward=gain", PRISM, "cannot be negative"),
            ("env.constants.N=3 env.goal=done", PRISM.replace("mdp", "pomdp"), "type is POMDP"),
            ("env.constants.N=3 env.goal=done", PRISM[:60], "Storm cannot read it"),
            ("env.constants.N=1e9 env.goal=done", PRISM, "too large"),
        ],
    )
    def test_refusals(self, solved, monkeypatch, words, content, message):
        monkeypatch.setattr("sspreg.problem.model.MAX_STATES", 100)
        assert message in solved("w.prism", content, *words.split(), env="storm", status=2)


def test_giving_up_is_drawn_without_an_arrow(cli):
    assert "give up" in cli("solve", "env.give_up_cost=3", "--out", "o").out
    assert Path("o/solution.png").exists()
