"""Tables in xlsx workbooks."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support import HEADER, cost

import sspreg
from sspreg.envs.table import read_table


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


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    page = book.create_sheet("data")
    rows = [["Title"], [], HEADER.split(","), [1, "a", 2, 1 / 3, 1.125], [1, "a", 2, "2/3", 3]]
    for row in [*rows, [2, "a", "goal", 1, 0]]:
        page.append(row)
    book.save("t.xlsx")
    problem = read_table(Path("t.xlsx"))
    assert (problem.state_names.tolist(), cost(problem)) == (["1", "2"], pytest.approx(2.375))
    book.copy_worksheet(page)
    book.save("t.xlsx")
    with pytest.raises(sspreg.InputError, match=r"env\.sheet"):
        read_table(Path("t.xlsx"))
    assert cost(read_table(Path("t.xlsx"), sheet="data")) == pytest.approx(2.375)
