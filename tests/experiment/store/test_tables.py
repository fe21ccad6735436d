"""A run's files are read by the names of their columns and keys, and what is unknown is kept."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, strategies as st
from support import ROOT, summary

import sspreg
from sspreg.experiment.store import tables

RUN = "run", "env.rows=2", "env.cols=3", "episodes=300", "checkpoints=4", "jobs=1"


def add_to(run):
    """Do what a later release might: add a column in the middle, and keys at every level."""
    curves = pd.read_csv(run / "regret.csv", dtype=str)
    curves.insert(2, "effort", range(len(curves)))
    curves["remark"] = "fine, so far"
    curves.to_csv(run / "regret.csv", index=False)
    stored = summary(run) | {"weather": {"sky": "clear"}}
    stored["problem"]["width"] = 3
    stored["seeds"][0]["mood"] = 7
    (run / "summary.json").write_text(json.dumps(stored))


def test_old_and_widened_runs_open_side_by_side(cli):
    shutil.copytree(ROOT / "tests/data/release_1/run", "runs/old")
    shutil.copytree(ROOT / "tests/data/release_3/run", "runs/wide")
    before = sspreg.load("runs")
    add_to(Path("runs/wide"))
    after = sspreg.load("runs")
    pd.testing.assert_frame_equal(after[before.columns], before)
    wide = after[after.problem == "grid 2×3"]
    assert wide.effort.tolist() == list(range(len(wide)))
    cli("report", "runs")
    assert pd.read_csv("runs/results.csv").mood.dropna().tolist() == [7]


def test_more_seeds_keep_the_added_columns_and_keys(cli):
    shutil.copytree(ROOT / "tests/data/release_3/run", "wide")
    add_to(Path("wide"))
    before = pd.read_csv("wide/regret.csv")
    cli(*RUN, "seeds=3", "out=wide")
    after, stored = pd.read_csv("wide/regret.csv"), summary("wide")
    pd.testing.assert_frame_equal(after[after.seed < 2], before, check_dtype=False)
    assert after[after.seed == 2].effort.isna().all()
    assert (stored["weather"], stored["seeds"][0]["mood"]) == ({"sky": "clear"}, 7)
    assert stored["problem"]["width"] == 3


def test_a_missing_column_is_named():
    shutil.copytree(ROOT / "tests/data/release_3/run", "run")
    pd.read_csv("run/regret.csv").drop(columns="steps").to_csv("run/regret.csv", index=False)
    with pytest.raises(sspreg.InputError, match=r"regret\.csv is damaged: 'steps' is missing"):
        sspreg.load("run")


names = st.text(" \n,\"'=-#aé1", max_size=5)
numbers = st.floats(allow_nan=False)
cells = st.tuples(
    st.just(0), names, names, st.integers(0, 4 * 10**18), st.none() | numbers, numbers
)


@given(st.lists(cells, max_size=4))
def test_any_names_and_numbers_come_back_as_they_were(rows):
    named = [dict(zip(tables.KINDS[tables.PAIRS], row, strict=True)) for row in rows]
    text = tables.as_text(tables.from_rows(tables.PAIRS, named))
    columns = tables.from_text(tables.PAIRS, text)
    assert list(zip(*(column.tolist() for column in columns.values()), strict=True)) == rows
