"""Maps, and what they share with tracks."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.sparse.csgraph import dijkstra
from support import TRACK, cost, saved

from sspreg.envs.grid import grid
from sspreg.envs.racetrack import racetrack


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


@pytest.mark.parametrize(
    ("rows", "success", "step", "prices", "expected"),
    [
        ("...G .... S...", 0.95, 1, {}, 5.301372),
        ("...G .P.. S...", 0.95, 0.5, {"P": 1}, 2.660215),
        ("...G .P.. S...", 0.95, 0.1, {"P": 1}, 0.547027),
        ("...G .P.. S...", 0.95, 0.01, {"P": 1}, 0.071559),
        ("...G .P.. S...", 0.95, 0.001, {"P": 1}, 0.024012),
        ("ZZ.G ZZ.. S...", 1, 0.4, {"Z": 0}, 0.8),
        ("S#G ... G#S", 1, 1, {}, 2),
    ],
)
def test_maps_with_known_values(rows, success, step, prices, expected):
    """The first five are the grids of Tarbouriech et al. (2020), which gives two digits."""
    path = saved(rows.replace(" ", "\n"))
    problem = grid(success=success, cost=step, map=path, cell_costs=prices)
    assert cost(problem) == pytest.approx(expected, abs=1e-6)


@given(
    st.sampled_from(["utf-8", "utf-8-sig"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.lists(st.sampled_from(["", " ", "  \t"]), min_size=5, max_size=5),
    st.integers(0, 2),
)
def test_however_a_map_or_track_was_saved(encoding, newline, blanks, ending):
    def mangled(content):
        lines = [line + blank for line, blank in zip(content.splitlines(), blanks, strict=False)]
        return saved(newline.join(lines + [""] * ending), encoding)

    assert grid(map=mangled("S...\n....\n...G")).digest == grid().digest
    assert cost(racetrack(mangled(TRACK))) == 3  # 1 + 2 + 3 cells


@pytest.mark.parametrize(
    ("env", "content", "message"),
    [
        ("map", "S...\n..\n...G", "line 2: the map is ragged"),
        ("map", "S..\n.x.\n..G", "line 2: unknown map letter 'x'"),
        ("map", "..G", "no start"),
        ("map", "S..", "no goal"),
        ("map", "\n", "line 1: the file is empty"),
        ("map", "S#G", "line 1: dead end"),
        ("path", "discount 1.9\n" + TRACK, "line 1: discount 1.9 is not supported"),
        ("path", "useErrorIsWind 0.5\n" + TRACK, "useErrorIsWind 0.5 is not supported"),
        ("path", TRACK.replace("Prob", "Prb"), "Did you mean 'errorProbability'"),
        ("path", TRACK.replace("f", " "), "no goal"),
        ("path", TRACK.replace("f@", "f"), "line 4: the map is ragged"),
        ("path", TRACK.replace("s ", "sx"), "line 4: unknown track letter 'x'"),
    ],
)
def test_bad_files(cli, env, content, message):
    group = "env=grid" if env == "map" else "env=racetrack"
    printed = cli("solve", group, f"env.{env}={saved(content)}", status=2).err
    assert printed.startswith("Error: file, line")
    assert message in printed


def test_a_swamp_of_a_moving_ai_map_has_its_price():
    path = saved("type octile\nheight 1\nwidth 4\nmap\n.SG.")
    ends = {"map": path, "start": ["r1c1"], "goal": ["r1c4"], "success": 1}
    assert cost(grid(**ends, cell_costs={"S": 5})) == 1 + 5 + 1


def test_a_price_that_nothing_pays_is_said_to_have_no_effect():
    path = saved("SMG")
    assert grid(map=path, cell_costs={"M": 2}, cost=3).notes == ()
    notes = grid(map=path, cell_costs={"M": 2, "m": 1, "S": 1}, cost=3).notes
    assert [note.partition(" has no effect")[0] for note in notes] == [
        "env.cell_costs.m",
        "env.cost",
    ]
