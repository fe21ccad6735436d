"""No command loses a byte that the user wrote."""

import itertools
import json
import os
import random
import shutil
from pathlib import Path

import pytest
from lint_writes import writes
from support import EXAMPLES, ROOT, contents, summary, write

import sspreg
from sspreg.cli.main import run_command
from sspreg.experiment.runner.seeds import Seed
from sspreg.experiment.store import store
from sspreg.support.system import outputs

SMALL = "episodes=8 seeds=2 checkpoints=2"
CHAIN = f"env=chain env.states=2 {SMALL}"
FERRY = f"env=table env.path={EXAMPLES}/problems/ferry.csv {SMALL}"
TUNE = "tune algo=eb_ssp --range range_term=0.1:10 --candidates 1 --no-robustness episodes=8"
TUNE += " --choose-on env=coupon --report-on env=chain"
FIGURE = 'figures={f:{"x":"algo.growth","fit":"power"}}'
COMMANDS = {
    "run": f"run env.rows=2 env.cols=2 {SMALL} trace=true report.paper=true",
    "audit": f"audit {FERRY} algo=ulcvi_unknown_b",
    "sweep": f"run -m {CHAIN} algo.growth=1.5,2 algo.cost_term=1,2 {FIGURE}",
    "experiment": f"run experiment=bookkeeping env=chain {SMALL} episodes=8,16",
    "report": "report stored --paper --out o",
    "tune": TUNE,
    "stress": "stress algo=q_learning --problems 2 --against eb_ssp episodes=20 seeds=2",
    "replay": "replay env=chain episodes=2",
    "solve": "solve --export o/problem.csv",
}


def words(name):
    return [*COMMANDS[name].split(), *["out=o"] * (name != "report")]


@pytest.fixture
def names_written(cli, monkeypatch):
    """Run a command, and return every name that it wrote, were it only for a moment."""

    def run(name):
        cli("run", *CHAIN.split(), "out=stored")
        names, put = set(), outputs._put
        with monkeypatch.context() as patch:
            patch.setattr(outputs, "_put", lambda f, *a, **k: names.update(f) or put(f, *a, **k))
            cli(*words(name))
        names |= set(Path("o").rglob("*"))
        jobs = sorted(path.parent for path in Path("o").rglob("*/summary.json"))
        return sorted(n for n in names if not any(n.is_relative_to(job) for job in jobs[1:]))

    return run


@pytest.fixture
def played(monkeypatch):
    seeds, play = [], Seed.play
    monkeypatch.setattr(Seed, "play", lambda seed, *a, **k: seeds.append(0) or play(seed, *a, **k))
    return seeds


@pytest.mark.parametrize("name", COMMANDS)
def test_a_users_file_at_any_name_is_refused_before_anything_is_played(
    name, names_written, played, capsys
):
    chance = random.Random(name)
    for path in names_written(name):
        shutil.rmtree("o")
        played.clear()
        mine = chance.choice([b"mine", b"{}", b"[1]", b"seed,mine\n1,2\n", b"\xff\x00"])
        write(path, mine)
        status, said = run_command(words(name)), capsys.readouterr().err
        assert (status, played, contents("o")) == (2, [], {path: mine}), (path, said)
        assert path.name in said or str(Path(*path.parts[:2])) in said


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_an_edit_of_any_file_outlives_the_same_command(name, names_written):
    names_written(name)
    Path("o").rename("first")
    for path in sorted(contents("first")):
        shutil.copytree("first", "o")
        edited = write(Path("o", *path.parts[1:]), path.read_bytes() + b"\nmine\n").read_bytes()
        run_command(words(name))
        assert edited in contents("o").values(), path
        shutil.rmtree("o")


@pytest.mark.parametrize("name", ["table.tex", "regret.csv", "seeds/1.json", "visits.png"])
def test_a_file_that_appears_while_seeds_play_is_set_aside(cli, monkeypatch, name):
    play = Seed.play

    def meddle(seed, *given):
        if seed.number == 0:
            write(f"o/{name}", "mine")
        return play(seed, *given)

    monkeypatch.setattr(Seed, "play", meddle)
    said = cli("run", *SMALL.split(), "out=o").err
    (kept,) = Path("o").glob(f"set-aside/*/{name}")
    assert (kept.read_text(), summary("o")["status"]) == ("mine", "complete")
    assert f"'{name}' to {kept.parents[name.count('/')]}" in said


def test_a_sweep_does_not_overwrite_its_own_problem(cli):
    problem = write("in/results.csv", (EXAMPLES / "problems/ferry.csv").read_bytes())
    before = contents("in")
    said = cli("run", "-m", "env=table", f"env.path={problem}", "episodes=5,9", "out=in", status=2)
    assert str(problem) in said.err
    assert contents("in") == before


def test_a_report_in_the_working_folder_spares_the_users_table(cli):
    cli("run", *CHAIN.split(), "out=o")
    write("table.tex", "mine")
    assert "table.tex" in cli("report", ".", status=2).err
    assert Path("table.tex").read_text() == "mine"


def test_files_that_are_not_in_the_way_are_left_where_they_are(cli):
    names = "run.log", "seeds/7.json", "figures/mine.pdf", "trace.png", "scaling-laws.pdf"
    mine = {write(f"o/{name}", "mine"): b"mine" for name in names}
    for seeds in "2", "3":
        cli("run", *CHAIN.split(), f"seeds={seeds}", "out=o")
        cli("report", "o")
    assert mine.items() <= contents("o").items()


def test_an_edited_table_is_refused_until_it_is_moved(cli):
    cli("run", *CHAIN.split(), "out=o")
    write("o/table.tex", "edited")
    assert "You have edited it" in cli("report", "o", status=2).err
    assert "table.tex" in cli("run", *CHAIN.split(), "seeds=3", "out=o", status=2).err
    Path("o/table.tex").rename("o/my-table.tex")
    cli("report", "o")
    assert Path("o/my-table.tex").read_text() == "edited"


def test_a_link_is_not_replaced_or_written_through(cli):
    Path("o").mkdir()
    Path("o/table.tex").symlink_to("../nowhere.tex")
    cli("run", *CHAIN.split(), "out=o", status=2)
    assert Path("o/table.tex").is_symlink()


def test_a_list_from_someone_else_removes_nothing_outside_its_folder(cli):
    cli("run", *CHAIN.split(), "out=o")
    digest = outputs.digest_of(write("mine.txt", "mine").read_bytes())
    with Path("o/.sspreg").open("a") as listed:
        for name in "../mine.txt", str(Path("mine.txt").absolute()):
            listed.write(f"\n{json.dumps(['report', name, digest])}")
    cli("report", "o")
    assert Path("mine.txt").exists()


def test_an_edited_tuning_is_kept_and_two_searches_are_not_mixed(cli):
    cli(*TUNE.split(), "out=o")
    tuned = Path("o/algo/eb_ssp_tuned.yaml")
    first = tuned.read_text()
    write(tuned, first + "# mine\n")
    assert str(tuned) in cli(*TUNE.split(), "episodes=9", "out=o", status=2).err
    assert tuned.read_text() == first + "# mine\n"
    write(tuned, first)
    cli(*TUNE.split(), "episodes=9", "out=o")
    assert set(sspreg.results("o/candidates").episodes) == {9}


@pytest.mark.parametrize("release", [1, 2, 3, 4])
def test_a_report_of_a_release_that_kept_no_hashes_is_set_aside(cli, release):
    shutil.copytree(ROOT / f"tests/data/release_{release}/sweep", "o")
    edited = write("o/summary.md", "edited").read_bytes()
    assert "summary.md" in cli("report", "o").err
    assert [file.read_bytes() for file in Path("o").glob("set-aside/*/summary.md")] == [edited]
    assert "Moved" not in cli("report", "o").err


def test_the_hashes_of_the_fifth_release_tell_its_files_from_edited_ones(cli):
    for name in "same", "edited":
        shutil.copytree(ROOT / "tests/data/release_5/run", name)
    write("edited/table.tex", "edited")
    assert "Moved" not in cli("report", "same").err
    assert not Path("same/.report.json").exists()
    assert "You have edited it" in cli("report", "edited", status=2).err


def test_storing_a_seed_reads_neither_the_summary_nor_the_list(cli, monkeypatch):
    """So it takes the same time however many are stored."""
    reads, read_summary, entries = [], store.read_summary, outputs.Folder._entries
    monkeypatch.setattr(store, "read_summary", lambda f: reads.append(f) or read_summary(f))
    monkeypatch.setattr(outputs.Folder, "_entries", lambda f: reads.append(f) or entries(f))
    counts = []
    for seeds in 3, 30:
        reads.clear()
        cli("run", *CHAIN.split(), "algo=uniform", f"seeds={seeds}", f"out={seeds}")
        counts.append(len(reads))
    assert counts[0] == counts[1]


def test_a_full_disk_leaves_the_last_report_whole(cli, monkeypatch):
    cli("run", "-m", *CHAIN.split(), "out=o")
    before, calls, opened = contents("o"), itertools.count(), Path.open

    def open_or_fail(path, mode="r", *given, **keys):
        if mode == "wb" and next(calls) == 3:
            raise OSError(28, os.strerror(28))
        return opened(path, mode, *given, **keys)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_or_fail)
        assert "No space" in cli("report", "o", "--metric", "regret", status=1).err
    assert {**contents("o"), Path("o/.sspreg"): 0} == {**before, Path("o/.sspreg"): 0}
    cli("report", "o", "--metric", "regret")


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("path.write_text('a'); path.unlink(); os.remove(path); shutil.rmtree(path)", 4),
        ("open(path, 'w'); path.open(mode='ab'); draft.replace(path); figure.savefig(path)", 4),
        ("open(path); path.open('rb'); text.replace('a', 'b'); replace(job, seed=1)", 0),
    ],
)
def test_the_lint_rule_finds_what_changes_a_file(line, count):
    assert len(list(writes(line))) == count
