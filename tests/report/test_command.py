"""A page's command, run in an empty folder that has only the files which the page names."""

import html
import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from support import EXAMPLES, ROOT, write

import sspreg
from sspreg.experiment.config.overrides import parse, typed
from sspreg.experiment.store.identity import defining
from sspreg.experiment.store.store import read_summary

FAULTS = ROOT / "tests/data/faults"
SHORT = "episodes=30 seeds=2"


def parts(page):
    """Return a page's command, the files that it names, and its numbers."""
    text = Path(page).read_text("utf-8")
    command = re.search('<pre id="command">(.*?)</pre>', text, re.DOTALL)
    files = re.findall("<code>(.*?)</code>", text.partition('id="needs"')[2])
    cells = re.findall('data-name="(.*?)">(.*?)</td>', text)
    numbers = [cell for cell in cells if cell[0] != "seconds/seed"]
    numbers += re.findall('(?:"answer"|/json")>(.*?)</(?:div|script)>', text, re.DOTALL)
    return command and html.unescape(command[1]), list(map(html.unescape, files)), numbers


def assert_repeats(cli, page, needs=()):
    command, files, numbers = parts(page)
    assert files == sorted(needs)
    Path("empty").mkdir()
    for file in files:
        Path("empty", file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, Path("empty", file))
    with chdir("empty"):
        cli(*shlex.split(command)[1:], "out=again")
        assert parts(Path("again", Path(page).name))[2] == numbers != []
    return command


@pytest.mark.parametrize(
    "command",
    [
        "run episodes=30",
        f"audit {SHORT} algo.constants=paper algo.horizon_term=0 +algo.known_costs=true",
        f"run -m {SHORT} algo=kl_ssp,eb_ssp env=grid,chain report.name.kl_ssp=K report.x=steps",
        f"run -m {SHORT} env=random_mdp env.seed=0,1,2 algo=kl_ssp,uniform report.pool=env.seed",
        f"run {SHORT} algo=ulcvi horizon=4 ~algo.repair_gap trace=true label=\"it's,東",
        f"run {SHORT} algo=kl_ssp algo.patience=5 label=old env.start=[r1c1,r2c1]",
        "run -m algo=uniform,kl_ssp episodes=30 max_steps=900",
        "run experiment=bookkeeping episodes=10,30 seeds=2",
        f"run {SHORT} env=simulator env.id=FrozenLake-v1 env.reward_range=[0,1] algo=kl_ssp "
        "env.kwargs.is_slippery=false env.discount=0.9",
        "stress algo=q_learning algo.epsilon=0.1 --problems 3 episodes=50 seeds=4 --against eb_ssp",
        "replay env=chain algo=kl_ssp episodes=5 seed=3",
    ],
)
def test_each_kind_of_page(cli, command):
    cli(*command.split(), "out=o")
    assert_repeats(cli, next(Path("o").glob("re*.html")))


@pytest.mark.parametrize(("first", "word"), [(3, "seeds=5"), (7, "seed=7")])
def test_seeds_that_were_added_later(cli, first, word):
    cli("run", "episodes=30", "seeds=3", "out=o")
    cli("run", "episodes=30", f"seed={first}", "seeds=2", "out=o")
    assert word in assert_repeats(cli, "o/report.html")


def test_a_job_of_a_sweep(cli):
    cli(
        "run",
        "-m",
        "algo=kl_ssp,eb_ssp",
        "episodes=30",
        "report.name.kl_ssp=KL",
        "report.job_plots=true",
        "out=o",
    )
    assert assert_repeats(cli, "o/algo=eb_ssp/report.html") == "sspreg run algo=eb_ssp episodes=30"


def test_a_report_on_several_folders_with_its_figures(cli):
    cli("run", "-m", "env=chain", "env.states=2,3", *SHORT.split(), "out=a")
    cli("run", "env=chain", "env.states=4", "algo=eb_ssp", *SHORT.split(), "out=b")
    write("f.yaml", "figures: {größe: {x: env.states, where: {env.name: chain}, title: it's}}")
    cli("report", "a", "b", "--figures", "f.yaml", "--metric", "regret", "--out", "r")
    assert_repeats(cli, "r/report.html")
    assert (
        Path("empty/again/figures/groe.csv").read_bytes() == Path("r/figures/groe.csv").read_bytes()
    )


def test_ones_own_table_and_learner(cli):
    shutil.copytree(EXAMPLES / "algorithms", "mine")
    write("mine/algo/bold.yaml", "defaults: [optimist]\nbonus: 0.1\n")
    shutil.copy(EXAMPLES / "problems/ferry.csv", "my ferry.csv")
    keys = "algo=bold,kl_ssp", "env=table", "env.path=my ferry.csv", *SHORT.split()
    cli("run", "-m", "-cd", "mine", *keys, "out=o")
    cli("report", "o", "--out", "r")
    needs = "mine/algo/bold.yaml", "mine/algo/optimist.yaml", "mine/optimist.py", "my ferry.csv"
    assert_repeats(cli, "r/report.html", needs)


def test_ones_own_simulator(cli):
    shutil.copytree(FAULTS / "simulators", "sims")
    keys = "env=simulator env.id=masked:Gates-v0 env.reward_range=[-2,0] algo=kl_ssp"
    cli("run", "-cd", "sims", *keys.split(), *SHORT.split(), "out=o")
    assert_repeats(cli, "o/report.html", ["sims/masked.py"])


def test_a_domain_beside_its_problem(cli):
    write("domain.pddl", "(define (domain d) (:predicates (g)) (:action a :effect (g)))")
    write("p.pddl", "(define (problem p) (:domain d) (:init) (:goal (g)))")
    cli("run", "env=ppddl", "env.path=p.pddl", *SHORT.split(), "out=o")
    assert_repeats(cli, "o/report.html", ["domain.pddl", "p.pddl"])


def test_a_problem_from_python_is_repeated_from_its_run(cli):
    sspreg.run(problem=sspreg.load_problem("env=chain"), episodes=30, seeds=2, out="o")
    assert_repeats(cli, "o/report.html", ["o/problem.npz", "o/summary.json"])


def test_the_curves_of_a_stress_test(cli):
    cli("stress", "algo=q_learning", "--problems", "3", "episodes=50", "seeds=4", "out=o")
    cli("report", "o")
    needs = [str(f) for name in ("problem.npz", "summary.json") for f in Path("o").rglob(name)]
    assert_repeats(cli, "o/curves/report.html", needs)


def test_two_versions_of_a_file_get_no_command(cli):
    for cost in "12":
        write("t.csv", f"state,action,next_state,probability,cost\na,go,goal,1,{cost}\n")
        cli("run", "env=table", "env.path=t.csv", *SHORT.split(), f"out=o/{cost}")
    cli("report", "o")
    assert parts("o/report.html")[0] is None


def test_a_class_from_python_gets_no_command():
    class Mine(sspreg.Agent):
        def act(self, state):
            return 1

        def observe(self, *step):
            pass

    sspreg.run("env=chain", algo=Mine, episodes=3, seeds=1, out="o")
    assert parts("o/report.html")[0] is None


@pytest.mark.parametrize("release", [2, pytest.param(3, marks=pytest.mark.slow), 4])
def test_the_command_for_an_earlier_release_gives_its_configs(cli, release):
    stored = ROOT / f"tests/data/release_{release}/sweep"
    shutil.copytree(stored, "s", ignore=shutil.ignore_patterns("algo=kl_ssp"))  # which is gone
    cli("report", "s", "--out", "r")
    command, files, _ = parts("r/report.html")
    for file in files:
        shutil.copy(EXAMPLES / "problems" / file, file)
    cli(*shlex.split(command)[1:], "out=o")

    def configs(folder):
        found = (read_summary(file.parent) for file in Path(folder).rglob("summary.json"))
        return sorted(repr(sorted(defining(summary).items())) for summary in found)

    assert configs("o") == configs("s")


TEXT = st.text("ab1 ,.-=é:[", min_size=1) | st.sampled_from(["null", "1e3", "true", "it's"])
VALUES = st.none() | st.booleans() | st.integers(-9, 10**15) | st.floats(-1e15, 1e15) | TEXT


@given(
    st.lists(
        VALUES | st.lists(VALUES) | st.dictionaries(st.sampled_from(["k", "x:y z"]), VALUES),
        min_size=1,
    )
)
def test_values_are_read_as_they_were_written(values):
    assert [override.value for override in parse(f"algo.x={typed(values)}", list)] == values
