"""Racetracks."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import TRACK, cost, saved

import sspreg
from sspreg.envs.racetrack import _drive, racetrack
from sspreg.problem import model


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


def test_a_car_crosses_the_cells_that_its_segment_does():
    for velocity in np.ndindex(9, 9):
        velocity = np.array(velocity) - 4
        times = (Fraction(2 * step + 1, 1002 * 2) for step in range(1002))
        points = ([t * int(v) for v in velocity] for t in times)
        inside = (p for p in points if all(x.denominator != 2 for x in p))
        crossed = {tuple(4 + round(x) for x in point) for point in inside} - {(4, 4)}
        found = set()
        for cell in np.ndindex(9, 9):
            ending = np.zeros((9, 9), int)
            ending[cell] = 1
            found |= {cell} if _drive(ending, 4, 4, *velocity) else set()
        assert found == crossed


def test_a_slip_and_a_crash():
    problem = racetrack(saved("errorProbability 0.2\n---\n@@@@\n@sf@\n@sf@\n@@@@"))
    assert cost(problem) == pytest.approx(1 / 0.8)
    # Going left hits the wall, and either start follows; a slip leaves the car where it is.
    assert problem.transitions.toarray()[3, :2].tolist() == pytest.approx([0.6, 0.4])


def test_a_track_with_too_many_states_is_refused(monkeypatch):
    monkeypatch.setattr(model, "MAX_STATES", 5)
    with pytest.raises(sspreg.InputError, match="too large"):
        racetrack(saved(TRACK))


def test_a_discount_from_the_header_or_from_the_key():
    track = saved(f"discount 0.5\n{TRACK}")  # which takes three steps
    assert cost(racetrack(track)) == pytest.approx(1.75)
    assert cost(racetrack(track, discount=1)) == 3
