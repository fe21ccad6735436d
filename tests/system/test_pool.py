"""Worker processes."""

import itertools

import pytest
from support import EXAMPLES, LEARNER, python, summary, write

from sspreg.support.system.pool import run_tasks

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"


@pytest.mark.slow
def test_spawned_workers_need_no_main_guard():
    keys = {"config_dir": str(EXAMPLES / "algorithms"), "jobs": 2, "out": "o"}
    run = f"sspreg.run(*{QUICK}, algo=[Mine, 'optimist'], **{keys})"
    start = "import multiprocessing; multiprocessing.set_start_method('spawn'); print('top')"
    write("script.py", f"{LEARNER}{start}\n{run}\nprint(os.getpid())")
    top, process = python("script.py").stdout.split()
    assert (top, summary("o/algo=optimist")["status"]) == ("top", "complete")
    assert summary("o/algo=Mine")["seeds"][0]["process"] != int(process)


def test_tasks_that_say_nothing_still_show_progress_in_one_process(monkeypatch):
    monkeypatch.setattr("time.monotonic", itertools.count().__next__)
    shown = []
    assert len(list(run_tasks([lambda report: None] * 3, 1, shown.append))) == 3
    assert shown == [1, 2, 3]
