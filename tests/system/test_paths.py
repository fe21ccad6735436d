"""A folder that is sent to someone has no absolute path, and no user's name."""

import html
import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import EXAMPLES, ROOT, contents, summary, write

from sspreg.support.system.paths import expanded, portable

SHORT = "episodes=9", "seeds=2", "checkpoints=2"
READER = """\
import pathlib, numpy as np, sspreg
class Reader(sspreg.Planner):
    def __init__(self, briefing, rng, file):
        super().__init__(briefing, rng)
        self.action = int(pathlib.Path(file).read_text())
    def plan(self, experience, now):
        return sspreg.Plan(np.full(self.briefing.states, self.action))
"""


@pytest.fixture(params=["home/alice/paper", "scratch/alice/paper", "elsewhere"])
def root(request, tmp_path, monkeypatch):
    """Alice has code in her home, and data on another disk. She works in one of three folders."""
    monkeypatch.setenv("HOME", str(tmp_path / "home/alice"))
    monkeypatch.setenv("LOGNAME", "alice")
    write("home/alice/code/algo/reader.yaml", "_target_: my_reader.Reader\nfile: ???")
    write("home/alice/code/my_reader.py", READER)
    write("home/alice/action.txt", "0")
    for name in "a.csv", "b.csv":
        rows = f"s,go,goal,0.5,1\ns,go,s,0.5,1\ns,pay,goal,1,{ord(name[0])}\n"
        write(f"scratch/alice/{name}", f"state,action,next_state,probability,cost\n{rows}")
    (tmp_path / request.param).mkdir(parents=True)
    monkeypatch.chdir(tmp_path / request.param)
    return tmp_path


def assert_private(folder, root):
    for path, content in contents(folder).items():
        text = re.sub(rb"base64,[^\"]*", b"", content) + bytes(path.relative_to(folder))
        assert (path, b"alice" in text, bytes(root) in text) == (path, False, False)


def test_a_sweep_has_no_path_and_is_still_repeated(cli, root):
    words = (
        "-cd",
        root / "home/alice/code",
        "algo=reader",
        f"algo.file={root}/home/alice/action.txt",
    )
    tables = f"env.path={root}/scratch/alice/a.csv,{root}/scratch/alice/b.csv"
    cli("run", "-m", *words, "env=table", tables, *SHORT, f"out={Path('o').absolute()}")
    assert_private("o", root)
    page = Path("o/report.html").read_text("utf-8")
    command = html.unescape(re.search('id="command">(.*?)</pre>', page)[1])
    cli(*shlex.split(command)[1:], "out=again")
    cli("run", *words[:2], "--from", "o", "out=from")
    cli("run", *words[:2], "--from", "o", "env.give_up_cost=null", "out=rebuilt")
    curves = [
        sorted(f.read_text() for f in Path(o).glob("*/regret.csv"))
        for o in ("o", "again", "from", "rebuilt")
    ]
    assert curves[1:] == curves[:1] * 3
    assert len(curves[0]) == 2
    assert (
        "4 seeds are stored" in cli("run", "-m", *words, "env=table", tables, *SHORT, "out=o").err
    )


def test_nor_has_a_log_a_replay_or_a_damaged_runs_note(cli, root):
    words = "-cd", root / "home/alice/code", "algo=reader", "env=table", *SHORT
    words += (f"env.path={root}/scratch/alice/a.csv",)
    cli("replay", *words, f"algo.file={root}/home/alice/action.txt", "out=o/replay")
    cli("run", *words, f"algo.file={root}/scratch/alice/b.csv", "out=o/failed", status=1)
    assert "my_reader.py" in Path("o/failed/run.log").read_text()
    write("o/damaged/summary.json", "{")
    cli("report", Path("o").absolute(), status=1)
    assert_private("o", root)


def test_a_file_of_ones_own_is_the_same_file_from_any_working_folder(cli, root, monkeypatch):
    file = write("action.txt", "0").absolute()
    code, out = ("-cd", root / "home/alice/code"), Path("o").absolute()
    words = "run", *code, "algo=reader", f"algo.file={file}", "env=coupon", *SHORT, f"out={out}"
    cli(*words)
    monkeypatch.chdir(write("inner/action.txt", "1").parent)
    assert "or set algo.file" in cli("run", *code, "--from", out, status=2).err
    assert "2 seeds are stored" in cli(*words, "seeds=3").err
    assert "algo.file" in cli(*words, f"algo.file={Path('action.txt').absolute()}", status=2).err


def test_a_figure_chooses_a_file_by_its_absolute_path(cli, root):
    tables = f"env.path={root}/scratch/alice/a.csv,{root}/scratch/alice/b.csv"
    figures = json.dumps({"f": {"where": {"env.path": f"{root}/scratch/alice/b.csv"}}})
    cli("run", "env=table", tables, *SHORT, f"figures={figures}", "out=o")
    assert_private("o", root)
    assert set(pd.read_csv("o/figures/f.csv").panel) == {"b.csv"}


def test_every_path_comes_back(root):
    write(root / "scratch/alice_data/c.csv", "")
    for path in (*root.rglob("*"), Path(os.path.relpath(root / "home/alice/action.txt"))):
        assert "alice" not in portable(path)
        assert expanded(portable(path)).samefile(path)


def test_the_paths_that_an_earlier_release_stored_are_not_shown(cli):
    shutil.copytree(ROOT / "tests/data/release_5/sweep/algo=kl_ssp_proven", "old")
    stored = summary("old")
    stored["config"]["env"]["path"] = stored["sources"]["files"][0] = "/home/alice/ferry.csv"
    write("old/summary.json", json.dumps(stored))
    cli("report", "old", "--out", "o")
    assert_private("o", Path.cwd())


@pytest.mark.slow
def test_a_launchers_files_stay_out_of_the_folder(cli):
    words = "env=table", f"env.path={EXAMPLES}/problems/ferry.csv"
    cli("run", "-m", *words, *SHORT, "hydra/launcher=submitit_local", "out=o")
    assert_private("o", Path.cwd())
