"""An experiment's report shows the jobs that its file declares now, played by today's code."""

import itertools
import random
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import ROOT, contents, write

import sspreg
from sspreg.cli.main import run_command
from sspreg.experiment.runner.seeds import Seed

LEARNER = """\
import numpy as np, sspreg
class Mine(sspreg.Planner):
    def __init__(self, briefing, rng, lean):
        super().__init__(briefing, rng)
        self.lean = lean
    def plan(self, experience, now):
        share = {bias} + self.lean
        return sspreg.Plan(weights=np.tile([share, 1 - share], self.briefing.states))
"""
RUN = "run", "-cd", ".", "experiment=paper"
BY_SIZE = {"x": "env.states", "fit": "power"}


class KilledError(BaseException):
    pass


class Paper:
    """A paper's repository, and the jobs that it declares."""

    def __init__(self):
        self.bias, self.lean, self.sizes, self.learners = 0.3, 0.0, [3, 4], ["mine", "uniform"]
        self.episodes, self.seeds, self.figures = 6, 2, {"by_size": BY_SIZE}

    def save(self):
        write("my_paper.py", LEARNER.format(bias=self.bias))
        write("algo/mine.yaml", f"_target_: my_paper.Mine\nlean: {self.lean}")
        keys = {"episodes": self.episodes, "seeds": self.seeds, "figures": self.figures}
        keys |= {"env": "chain", "checkpoints": 2}
        if self.sizes[1:] or self.learners[1:]:
            sizes, learners = (",".join(map(str, own)) for own in (self.sizes, self.learners))
            keys["sweep"] = [f"algo={learners} env.states={sizes}"]
        else:  # which is no sweep, unless it has figures
            keys |= {"algo": self.learners[0], "env.states": self.sizes[0]}
        write("experiment/paper.yaml", yaml.safe_dump(keys))

    def edit(self, chance):
        choices = {
            "bias": [0.3, 0.4, 0.5],
            "lean": [0.0, 0.1],
            "sizes": [[3], [3, 4], [4, 2], [5, 6]],
            "learners": [["mine"], ["mine", "uniform"], ["kl_ssp", "mine"]],
            "episodes": [6, 7],
            "seeds": [2, 3],
            "figures": [{}, {}, {"by_size": BY_SIZE}, {"over_time": {}}],
        }
        for key in chance.sample(sorted(choices), 2):
            setattr(self, key, chance.choice(choices[key]))

    def seeds_declared(self):
        """Each with all that its result depends on."""
        every = itertools.product(self.learners, self.sizes, range(self.seeds))
        return {
            (name, size, seed): (self.episodes, (self.bias, self.lean) if name == "mine" else None)
            for name, size, seed in every
        }


@pytest.fixture
def paper():
    (paper := Paper()).save()
    return paper


@pytest.fixture
def played(monkeypatch):
    seeds, play = [], Seed.play

    def note(seed, *given):
        seeds.append((seed.setup.job.algo["name"], seed.setup.job.env["states"], seed.number))
        return play(seed, *given)

    monkeypatch.setattr(Seed, "play", note)
    return seeds


def tables(folder):
    """Return a report's tables and the files of its figures, times aside."""
    found = {path.name: path.read_bytes() for path in Path(folder).glob("figures/*")}
    found["table.tex"] = Path(folder, "table.tex").read_text()
    for file in Path(folder).glob("[rs][el][so]*.csv"):  # results.csv and slopes.csv
        found[file.name] = pd.read_csv(file).drop(columns="seconds", errors="ignore").to_csv()
    found["curves"] = sspreg.load(folder).to_csv()
    return found


def assert_as_fresh(cli):
    shutil.rmtree("fresh", ignore_errors=True)
    cli(*RUN, "out=fresh")
    assert tables("results") == tables("fresh")


def stored_curves(folder):
    files = Path(folder).rglob("regret.csv")
    return {line for file in files for line in file.read_text().splitlines()}


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_random_edits_give_the_report_of_a_fresh_folder(cli, paper, played, seed):
    chance, before, every_curve = random.Random(seed), {}, set()
    for _ in range(10):
        played.clear()
        cli(*RUN, "out=results")
        now = paper.seeds_declared()
        assert set(played) <= {key for key in now if before.get(key) != now[key]}
        assert every_curve <= (every_curve := stored_curves("results"))
        assert_as_fresh(cli)
        before = now
        paper.edit(chance)
        paper.save()


def test_an_edited_learner_and_another_sweep(cli, paper, played):
    cli(*RUN, "out=results")
    write("results/notes.txt", "mine")
    write("results/algo=mine,env.states=4/notes.txt", "mine")
    old = sspreg.load("results").query("algorithm == 'mine' and problem.str.contains('4')")
    paper.bias, paper.sizes = 0.5, [4, 5]
    paper.save()
    played.clear()
    said = cli(*RUN, "out=results").err
    assert {seed[:2] for seed in played} == {("mine", 4), ("mine", 5), ("uniform", 5)}
    assert set(pd.read_csv("results/results.csv")["env.states"]) == {4, 5}
    (aside,) = Path("results/set-aside").iterdir()
    assert "env.states=4 is out of date: the code of my_paper.Mine has changed." in said
    assert f"The old seeds of 1 job are now in {aside}." in said
    assert "4 stored seeds are not declared" in said
    assert sspreg.load(aside).pseudo_regret.tolist() == old.pseudo_regret.tolist()
    assert len(list(Path("results").glob("**/notes.txt"))) == 2
    assert not list(aside.rglob("notes.txt"))
    played.clear()
    cli(*RUN, "out=results")
    assert played == []


def test_a_single_job_becomes_a_sweep_and_back_without_being_played(cli, paper, played):
    paper.learners, paper.figures = ["mine"], {}
    for sizes in [3], [3, 4], [4], [3]:
        paper.sizes = sizes
        paper.save()
        cli(*RUN, "out=results")
        assert Path("results/regret.csv").exists() == (len(sizes) == 1)
        assert set(sspreg.results("results")["env.states"]) == set(sizes)
    assert len(played) == len(set(played)) == 4


@pytest.mark.slow
def test_a_kill_at_any_moment_loses_no_seed_and_mixes_none(cli, paper, monkeypatch):
    paper.sizes, paper.learners = [3], ["mine"]
    paper.save()
    cli(*RUN, "out=first")
    paper.bias = 0.5
    paper.save()
    cli(*RUN, "out=fresh")

    def dying(alive, steps, *given):
        if next(steps, None) is None:
            raise KilledError
        return alive(*given)

    for moment in itertools.count():
        shutil.rmtree("results", ignore_errors=True)
        shutil.copytree("first", "results")
        steps = iter(range(moment))
        with monkeypatch.context() as patch:
            for name in "replace", "unlink":
                alive = getattr(Path, name)
                patch.setattr(Path, name, lambda *a, f=alive, s=steps: dying(f, s, *a))
            try:
                run_command([*RUN, "out=results"])
                break
            except KilledError:
                pass
        cli(*RUN, "out=results")
        assert tables("results") == tables("fresh"), moment
        assert stored_curves("first") <= stored_curves("results/set-aside"), moment
    assert moment > 20


def test_another_experiment_is_refused_the_folder(cli, paper):
    cli(*RUN, "out=results")
    shutil.copy("experiment/paper.yaml", "experiment/other.yaml")
    before = contents("results")
    said = cli(*RUN, "experiment=other", "algo=kl_ssp", "out=results", status=2).err
    assert "the folder of experiment=paper" in said
    assert contents("results") == before
    Path("results/declared.json").unlink()
    assert "0 are left to play" in cli(*RUN, "experiment=other", "out=results").err


def test_the_users_copy_of_a_job_is_left_alone(cli, paper):
    cli(*RUN, "out=results")
    for name in "backup", "algo=mine,env.states=3.bak":
        shutil.copytree("results/algo=mine,env.states=3", f"results/{name}")
    copies = contents("results/backup"), contents("results/algo=mine,env.states=3.bak")
    assert "out of date" not in cli(*RUN, "out=results").err
    paper.bias = 0.5
    paper.save()
    assert "The old seeds of 2 jobs" in cli(*RUN, "out=results").err
    assert (contents("results/backup"), contents("results/algo=mine,env.states=3.bak")) == copies
    assert_as_fresh(cli)


def test_a_report_names_a_declared_job_that_is_gone(cli, paper):
    cli(*RUN, "out=results")
    shutil.rmtree("results/algo=mine,env.states=3")
    assert "env.states=3/summary.json is missing" in cli("report", "results", status=1).err


def test_a_folder_that_lost_its_list_keeps_no_stale_plot(cli, paper):
    cli(*RUN, "out=results")
    for file in Path("results").rglob(".sspreg"):
        file.unlink()
    cli(*RUN, "env.states=5", "out=results")
    assert not {"slopes.csv", "scaling-env.states.png"} & {
        f.name for f in Path("results").iterdir()
    }


def test_an_edited_file_of_a_figure_that_is_gone_is_said_to_be_stale(cli, paper):
    cli(*RUN, "out=results")
    write("results/figures/by_size.tex", "edited")
    assert "by_size.tex is out of date" in cli(*RUN, "figures={}", "out=results").err
    assert [file.read_text() for file in Path("results/figures").iterdir()] == ["edited"]


def test_a_plain_sweep_refuses_an_edited_learner_on_other_problems_too(cli, paper):
    words = "run", "-m", "-cd", ".", "env=chain", "algo=mine,uniform", "episodes=5", "seeds=1"
    cli(*words, "env.states=2,3", "out=a")
    paper.bias = 0.5
    paper.save()
    assert "my_paper.Mine has changed" in cli(*words, "env.states=4,5", "out=a", status=2).err
    cli(*words, "env.states=4,5", "out=b")
    assert len(set(sspreg.summary("a", "b").algorithm)) == 3  # and so three columns of table.tex


def test_a_report_draws_the_folders_figures_again(cli, paper):
    cli(*RUN, "out=results")
    cli("report", "results", "--name", "mine=Ours")
    assert set(pd.read_csv("results/figures/by_size.csv").line) == {"Ours", "uniform"}
    assert "(figures/by_size.png)" in Path("results/report.html").read_text("utf-8")


def test_no_file_of_a_figure_outlives_it(cli, paper):
    cli(*RUN, "out=results")
    write("results/figures/mine.tex", "mine")
    paper.figures = {"by_size": BY_SIZE | {"min_points": 5}}
    paper.save()
    assert "'by_size' has no files" in cli(*RUN, "out=results").out
    assert [file.name for file in Path("results/figures").iterdir()] == ["mine.tex"]
    write("f.yaml", "figures: {other: {where: {algorithm: mine}}}")
    cli("report", "results", "--figures", "f.yaml")
    assert Path("results/figures/other.csv").exists()
    assert "'other' no longer fits" in cli("report", "results", "--name", "mine=Ours").out
    assert [file.name for file in Path("results/figures").iterdir()] == ["mine.tex"]


def test_a_jobs_own_page_does_not_outlive_its_seeds(cli, paper):
    cli(*RUN, "report.job_plots=true", "out=results")
    assert len(list(Path("results").glob("*/report.html"))) == 4
    cli(*RUN, "seeds=3", "out=results")
    assert not list(Path("results").glob("*/report.html"))


def test_an_experiment_of_the_fifth_release_keeps_its_figures_and_follows_an_edit(cli, played):
    shutil.copytree(ROOT / "tests/data/release_5/declared_from", ".", dirs_exist_ok=True)
    shutil.copytree(stored := ROOT / "tests/data/release_5/declared", "results")
    cli("report", "results", "--name", "mine=Ours")
    before, after = (pd.read_csv(f / "figures/by_size.csv") for f in (stored, Path("results")))
    assert (after.value.tolist(), "Ours" in set(after.line)) == (before.value.tolist(), True)
    write("mine.py", Path("mine.py").read_text() + "# edited")
    cli("run", "-cd", ".", "experiment=small", "out=results")
    assert {seed[:2] for seed in played} == {("mine", 3), ("mine", 4)}
