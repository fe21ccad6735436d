"""A run whose output nobody reads, or that cannot be written."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import summary


def run_into(descriptor, errors):
    words = "run", "episodes=50", "seeds=2", "algo.constants=paper", "jobs=1", "out=o"  # it warns
    command = sys.executable, "-m", "sspreg", *words
    return subprocess.run(command, stdout=descriptor, stderr=errors, text=True, check=False)


def test_a_closed_pipe_loses_no_seed():
    reading, writing = os.pipe()
    os.close(reading)
    assert run_into(writing, writing).returncode == 0
    assert (summary("o")["status"], len(summary("o")["seeds"])) == ("complete", 2)
    assert Path("o/regret.png").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_a_full_output_loses_no_seed_and_is_reported():
    with Path("/dev/full").open("w") as full:
        ended = run_into(full, subprocess.PIPE)
    assert (ended.returncode, summary("o")["status"]) == (1, "complete")
    assert ended.stderr.endswith("its output could not be printed: No space left on device.\n")
