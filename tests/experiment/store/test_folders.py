"""A folder holds only what belongs to its run, and a page only what was drawn for it."""

import re
import shutil
from pathlib import Path

import pytest
from support import RUN, summary, write

import sspreg
from sspreg.experiment.runner.seeds import Seed

CHAIN = "run", "env=chain", "algo=uniform", "episodes=20", "seeds=2"


def files(folder):
    return {path.name for path in Path(folder).iterdir() if not path.name.startswith(".")}


def shown(folder):
    return re.findall(
        r"\((\S+\.png)\)</figcaption>", Path(folder, "report.html").read_text("utf-8")
    )


@pytest.fixture
def interrupt(cli, monkeypatch, small_table):
    """Run a command whose first seed is interrupted just before its end."""

    def result(seed):
        raise KeyboardInterrupt

    def run(*words):
        with monkeypatch.context() as patch:
            patch.setattr(Seed, "result", result)
            cli(*RUN, "trace=true", *words, "out=o", status=130)

    return run


def test_an_abandoned_run_leaves_nothing_to_the_next(cli, interrupt):
    interrupt()
    cli("report", "o")
    assert {"trace.csv", "problem.npz", "results.csv"} <= files("o")
    write("o/notes.txt", "mine")
    cli(*CHAIN, "out=o")
    cli(*CHAIN, "out=fresh")
    assert files("o") == files("fresh") | {"notes.txt"}
    cli("run", "--from", "o")


def test_nor_does_an_abandoned_sweep(cli, interrupt):
    interrupt("-m", "algo=kl_ssp,eb_ssp")
    cli(*CHAIN, "-m", "env.states=2,3", "out=o")
    assert set(sspreg.summary("o").algorithm) == {"uniform"}


def test_what_the_fourth_release_left_behind_is_not_taken_for_the_runs_own(cli, interrupt):
    interrupt()
    cli(*CHAIN, "out=mixed")
    for name in ("trace.csv", "problem.npz"):
        shutil.copy(Path("o", name), "mixed")
    with pytest.raises(sspreg.InputError, match="no trace"):
        sspreg.load_trace("mixed")
    cli("run", "--from", "mixed")


def test_a_report_replaces_the_last_one_and_spares_the_users_files(cli):
    words = "env=random_mdp", "env.states=2", "env.seed=range(13)"
    cli(*CHAIN, "-m", *words, "out=o")
    assert "comparison-2.png" in shown("o")
    write("o/comparison-mine.png", "mine")
    write("o/episode_cost-2.pdf", "edited")
    cli("report", "o", "--pool", "env.seed")
    assert shown("o") == ["regret.png"]
    assert not {"comparison-2.png", "comparison-2.pdf"} & files("o")
    assert {"comparison-mine.png", "episode_cost-2.pdf"} <= files("o")
    assert len(sspreg.summary("o")) == 13


def test_a_report_on_one_run_has_its_map(cli):
    cli("run", "episodes=5", "seeds=1", "out=o")
    cli("report", "o")
    assert shown("o") == ["regret.png", "visits.png"]
    cli("report", "o", "--out", "r")
    assert shown("r") == ["regret.png", "visits.png"]


def test_no_page_is_overwritten_by_that_of_something_else(cli):
    stress = "stress", "algo=q_learning", "--problems", 2, "episodes=50", "seeds=2"
    cli(*stress, "out=s")
    cli(*CHAIN, "out=o")
    pages = {folder: Path(folder, "report.html").read_bytes() for folder in "so"}
    assert f"Results: {Path('s/curves')}" in cli("report", "s").out
    assert "stress test" in cli("report", "o", "--out", "s", status=2).err
    assert "another run" in cli("report", "s", "--out", "o", status=2).err
    assert "stress test" in cli(*CHAIN, "out=s", status=2).err
    assert "stress test" in cli(*CHAIN, "-m", "out=s", status=2).err
    assert "holds a run" in cli(*stress, "out=o", status=2).err
    assert pages == {folder: Path(folder, "report.html").read_bytes() for folder in "so"}
    assert summary("o")["status"] == "complete"


@pytest.mark.parametrize("name", ["policy.csv", "trace.csv"])
def test_a_users_table_is_neither_overwritten_nor_read(cli, name):
    write(f"o/{name}", "mine")
    assert name in cli(*CHAIN, "out=o", status=2).err
