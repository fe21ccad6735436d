"""An input past a limit is refused before it is built."""

import json
import shutil
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, summary


@pytest.fixture
def refused(cli):
    """Run a command that must be refused, and return its message and the megabytes that it took."""

    def run(*words):
        tracemalloc.start()
        try:
            return cli(*words, status=2).err, tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()

    return run


def test_a_track_of_short_rows_is_not_padded_first(refused):
    Path("t").write_text("10000\n20000\nSG\n" + "X\n" * 19_999)
    message, megabytes = refused("solve", "env=racetrack", "env.path=t")
    assert ("past the limit" in message, megabytes < 50) == (True, True)


def test_outcomes_are_counted_before_they_are_listed(refused, monkeypatch):
    monkeypatch.setattr("sspreg.problem.model.MAX_OUTCOMES", 1000)
    np.savez_compressed("p.npz", P=np.ones((2000, 1, 2001), np.int8), C=np.ones((2000, 1)))
    message, megabytes = refused("solve", "env=arrays", "env.path=p.npz")
    assert ("4,002,000 outcomes" in message, megabytes < 30) == (True, True)


@pytest.fixture
def stored():
    return shutil.copytree(ROOT / "tests/data/release_2/sweep/algo=eb_ssp", Path("run"))


@pytest.mark.parametrize("command", ["report", "run --from"])
def test_a_stored_run_with_too_many_seeds(refused, stored, command):
    edited = summary(stored)
    edited["config"]["seeds"] = 2_000_000
    (stored / "summary.json").write_text(json.dumps(edited))
    assert "2,000,000 seeds, past the limit" in refused(*command.split(), stored)[0]


@pytest.mark.parametrize(("name", "size"), [("cost", 40_000_000), ("about", 10**11)])
def test_a_stored_problem_that_is_too_large(refused, stored, name, size):
    header = {"descr": "<f8", "fortran_order": False, "shape": (size,)}
    with (
        zipfile.ZipFile(stored / "problem.npz", "w") as archive,
        archive.open(f"{name}.npy", "w") as part,
    ):
        np.lib.format.write_array_header_1_0(part, header)
    assert "limit" in refused("run", "--from", stored)[0]
