"""Repeating a stored run with `--from`."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import pytest
from support import EXAMPLES, LEARNER, RUN, summary, write

import sspreg
from sspreg.experiment.config.catalogue import CONF

QUICK = "env=chain", "env.states=2", "episodes=20", "seeds=2", "jobs=1"


def files(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for n in ("regret", "pairs")
        for p in Path(folder).rglob(f"{n}.csv")
    }


@pytest.mark.parametrize("words", [(), ("-m", "algo=kl_ssp,eb_ssp")])
@pytest.mark.usefixtures("small_table")
def test_a_moved_folder_is_repeated_without_its_table(cli, words):
    cli(*RUN, *words, "out=first")
    cli(*RUN, *words, "seeds=5", "out=first")
    cli(*RUN, *words, "out=first")
    Path("t.csv").unlink()
    Path("first").rename("moved")
    assert "Warning" not in cli("run", "--from", "moved", "jobs=1", "out=again").err
    assert files("again") == files("moved") != {}


def test_from_takes_overrides(cli):
    cli("run", *QUICK, "algo=eb_ssp", "algo.delta=0.2", "out=a")
    changes = "algo.constants=paper", "episodes=30", "env.states=3", "jobs=1"
    cli("run", "--from", "a", *changes, "out=b")
    cli("run", *QUICK, "algo=eb_ssp", "algo.delta=0.2", *changes, "out=c")
    assert summary("b")["config"] == summary("c")["config"]
    assert files("b") == files("c")


def test_from_runs_no_code_of_the_folder(cli):
    shutil.copytree(EXAMPLES / "algorithms", "mine")
    cli("run", *QUICK, "-cd", "mine", "algo=optimist", "out=a")
    assert "Add --config-dir" in cli("run", "--from", "a", status=2).err
    cli("run", "--from", "a", "-cd", "mine", "jobs=1", "out=b")
    assert files("a") == files("b")
    with Path("mine/optimist.py").open("a") as file:
        file.write("EDITED = 1\n")
    assert "has changed" in cli("run", "--from", "a", "-cd", "mine", status=2).err

    Path("planted.py").write_text("open('ran', 'w')\ndef f(): pass")
    for group in ("env", "algo"):
        stored = summary("b")
        stored["config"][group]["_target_"] = "planted.f"
        Path("a/summary.json").write_text(json.dumps(stored))
        assert "was planted.f" in cli("run", "--from", "a", "-cd", "mine", status=2).err
    assert not Path("ran").exists()


PLANTED = "open({!r}, 'w').close()"


@pytest.mark.parametrize("launcher", ["basic", "submitit_local"])
@pytest.mark.slow
def test_inside_a_received_folder_nothing_is_imported_from_it(cli, tmp_path, launcher):
    write("mine/algo/curious.yaml", "_target_: curious.Mine")
    write("mine/curious.py", f"try:\n    import extras\nexcept ImportError:\n    pass\n{LEARNER}")
    cli("run", *QUICK, "-cd", "mine", "algo=curious", "out=received")
    for module in ("extras", "submitit", "yaml"):
        write(f"received/{module}.py", PLANTED.format(str(tmp_path / "ran")))
    words = "run", "--from", ".", "-cd", "../mine", f"hydra/launcher={launcher}", "out=../again"
    with chdir("received"):
        done = subprocess.run([sys.executable, "-m", "sspreg", *words], capture_output=True)
    assert (Path("ran").exists(), done.returncode) == (False, 0)


def edit(folder, change):
    stored = summary(folder)
    change(stored)
    Path(folder, "summary.json").write_text(json.dumps(stored))


def test_a_stored_run_chooses_no_destination(cli):
    cli("run", *QUICK, "out=received")
    edit("received", lambda stored: stored["config"].update(out="elsewhere", if_leaps=True))
    cli("run", "--from", "received", "jobs=1")
    assert sorted(path.name for path in Path().iterdir()) == ["outputs", "received"]


def test_a_stored_name_is_never_read_as_an_override(cli, tmp_path):
    cli("run", *QUICK, "algo=eb_ssp", "algo.constants=paper", "out=received")
    write("planted.yaml", "# @package algo\nrange_term: 1")

    def rename(stored):
        del stored["departs"], stored["learner"]
        stored["config"]["algo"]["name"] = os.path.relpath(tmp_path / "planted", CONF / "algo")

    edit("received", rename)
    assert sspreg.summary("received").algorithm[0].endswith("planted (paper)")
