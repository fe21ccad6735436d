"""The checkpoints of a seed that was in play when the run ended."""

import os
import signal
import time
from pathlib import Path

import pytest
from support import forked, summary, write

import sspreg

SLOW = """\
import os, time, numpy as np, sspreg
class Slow(sspreg.Planner):
    def plan(self, experience, now):
        if now.episodes == 10 and os.path.exists("wait"):
            time.sleep(60)
        return sspreg.Plan(np.zeros(self.briefing.states, int), episodes=10)
"""
WORDS = "run", "-cd", "mine", "algo=slow", "env=lower_bound", "episodes=20", "seeds=2", "trace=true"


@pytest.mark.parametrize(("jobs", "end"), [(1, "SIGINT"), (2, "SIGINT"), (2, "SIGKILL")])
def test_checkpoints_are_kept_shown_as_unfinished_and_played_again(cli, jobs, end):
    write("mine/algo/slow.yaml", "_target_: my_slow.Slow")
    write("mine/my_slow.py", SLOW)
    write("wait", "")
    process = forked(*WORDS, f"jobs={jobs}", "out=o")
    while len(list(Path("o").glob("seeds/*.playing.json"))) < jobs and process.is_alive():
        time.sleep(0.05)
    time.sleep(0.7)
    os.killpg(process.pid, getattr(signal, end))
    process.join()
    rows = sspreg.load("o")
    assert (len(rows), set(rows.status)) == (10 * jobs, {"interrupted"})
    assert summary("o")["status"] == "incomplete"
    assert Path("o/regret.csv").exists() == (end == "SIGINT")
    assert f"checkpoints of {jobs} that were interrupted" in cli("report", "o", "--out", "r").out

    Path("wait").unlink()
    for out in ("o", "whole"):
        cli(*WORDS, "jobs=1", f"out={out}")
    for name in ("regret.csv", "trace.csv", "pairs.csv"):
        assert Path("o", name).read_bytes() == Path("whole", name).read_bytes()
