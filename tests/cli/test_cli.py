import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, FINITE_HORIZON, HEADER, summary, write

import sspreg
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.sweep import compose

QUICK = "episodes=50", "seeds=2"


@pytest.mark.fonts
def test_a_run_writes_its_files(cli):
    printed = cli("run", "env=grid", "algo=ulcvi_reduction", "episodes=1e4", "seeds=3")
    (folder,) = Path("outputs").iterdir()
    assert str(folder) in printed.out
    assert printed.err == ""  # no bar off a terminal
    rows, stored = pd.read_csv(folder / "regret.csv"), summary(folder)
    assert list(rows) == ["seed", "episode", "steps", "cost", "regret", "pseudo_regret"]
    assert 200 < len(rows) / 3 < 400
    expected = rows.cost - rows.episode * stored["problem"]["optimal_cost"]
    assert rows.regret.tolist() == pytest.approx(expected.tolist())
    assert (rows.groupby("seed").pseudo_regret.diff().dropna() >= 0).all()
    assert (stored["format_version"], stored["status"]) == (1, "complete")
    assert [(seed["seed"], seed["episodes"]) for seed in stored["seeds"]] == [
        (n, 10**4) for n in range(3)
    ]
    assert stored["told"]["b_star"] == stored["problem"]["b_star"]
    assert stored["problem"].items() <= json.loads(cli("solve", "--json").out).items()
    assert (folder / "regret.png").exists()
    assert b"/Type3" not in (folder / "regret.pdf").read_bytes()


def test_a_seed_depends_on_its_number_alone(cli):
    cli("run", "episodes=1e7", "seeds=4", "jobs=2", "out=a")
    cli("run", "episodes=10_000_000", "seeds=1", "seed=2", "jobs=1", "out=b")
    lines = [Path(out, "regret.csv").read_text().splitlines() for out in "ab"]
    assert [line for line in lines[0] if line.startswith("2,")] == lines[1][1:]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("episodes=0", "episodes must be a whole number, at least 1"),
        ("episodes=2.5", "not 2.5"),
        ("episodes=1e16", "at most 1e+15"),
        ("episodes=true", "episodes must be"),
        ("episodes=1e9 checkpoints=all", "The limit is"),
        ("env.success=1.2", "env.success must be"),
        ("env.success=nan", "env.success must be"),
        ("algo.delta=0", "algo.delta must be"),
        ("episode=5", "Did you mean 'episodes'"),
        ("env.row=5", "Did you mean 'env.rows'"),
        ("rows=5", "Did you mean 'env.rows'"),
        ("+env.row=5", "Did you mean 'rows'"),
        ("env=gird", "Did you mean 'grid'"),
        ("alg=uniform", "Did you mean 'algo'"),
        ("algo.constants=papr", "Did you mean 'paper'"),
        ("algo=ulcvi_eager algo.constants=paper", "has no paper constants"),
        ("algo=ulcvi", "add horizon=H"),
        ("horizon=5", "is for SSPs"),
        ("algo.b_star=null", "needs algo.b_star"),
        ("algo.t_star=1e9", "horizon would be"),
        ("env=table", "env.path is required"),
        ("env=table env.path=nowhere.csv", "nowhere.csv: cannot read"),
        ("env.rows=1e5 env.cols=1e5", "too large"),
        ("out=file/below", "cannot write"),
        ("out=file", "cannot write"),
        ("env.rows=3,4", "add -m"),
        ("-m env.rows=3,0", "env.rows must be"),
        ("hydra.run.dir=x", "Use out="),
        ("episodes", "Write key=value"),
        ("episodes=${nothing}", "Cannot read the config"),
        ("--what", "unrecognized arguments"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, words, message):
    Path("file").touch()
    printed = cli("run", *words.split(), status=2)
    assert message in printed.err
    assert (printed.err.count("\n"), printed.out) == (1, "")
    assert [path.name for path in Path().iterdir()] == ["file"]


@pytest.mark.renders
@pytest.mark.slow
def test_the_smallest_problems_run_with_every_algorithm(cli):
    names = ",".join(set(Catalogue().options("algo")) - FINITE_HORIZON)
    problems = "'env=lower_bound env.b_star=0 env.states=1 env.actions=1','env.cost=0'"
    words = f"algo={names}", "episodes=1,20", "seeds=1"
    cli("run", "-m", f"sweep=[{problems}]", *words, "out=all")
    results = pd.read_csv("all/results.csv")
    assert (len(results), set(results.status), set(results.pseudo_regret)) == (
        68,
        {"complete"},
        {0},
    )


@pytest.mark.renders
def test_a_seed_that_runs_out_of_steps_is_shown_as_such(cli):
    printed = cli("run", "env=chain", "algo=uniform", "max_steps=1000", *QUICK, "out=o")
    assert "step_limit" in printed.out
    assert {summary("o")["status"], *(seed["status"] for seed in summary("o")["seeds"])} == {
        "step_limit"
    }


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setattr(Catalogue, "options", lambda self, group: ["basic", "slurm"])
    assert "needs the extra `slurm`" in cli("run", "hydra/launcher=slurm", status=2).err


def test_help_and_config_errors_load_nothing_heavy():
    code = (
        "import sys; from sspreg.cli.main import run_command as run\n"
        "lines = '--help', 'run episodes=0', 'run algo.delta=0', 'list'\n"
        "statuses = [run(line.split()) for line in lines]\n"
        "print(statuses, {'numba', 'matplotlib'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "Start with `sspreg run`" in printed
    assert "ulcvi_unknown_b" in printed
    assert printed.endswith("[0, 2, 2, 0] set()\n")


@pytest.mark.parametrize("name", ["my runs", "résumé", "a=b (1),c", "~draft", "${x}", "100"])
def test_paths_are_taken_as_typed(name):
    Path(name).write_text("SG")
    out = name.replace("${", r"\${")  # as that one key is interpolated
    (job,) = compose([f"out={out}/x", f"env.map={name}"], multirun=True).jobs
    assert (job.settings.out, job.env["map"]) == (Path(name, "x"), Path(name))


def test_a_tilde_is_the_home_folder():
    assert compose(["out=~/x"]).jobs[0].settings.out == Path.home() / "x"


def test_flags_go_anywhere_and_cfg_shows_each_job(cli):
    printed = cli("run", "env.rows=range(3,5)", "-m", "algo.constants=paper", "--cfg", "job").out
    configs = list(yaml.safe_load_all(printed))
    assert [(c["env"]["rows"], c["algo"]["horizon_term"]) for c in configs] == [(3, 62), (4, 62)]


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("sspreg r", "run |replay |report"),
        ("sspreg run -m algo=uniform,eb", "uniform,eb_ssp "),
        ("sspreg run env=chain env.s", "env.states="),
    ],
)
def test_completion_in_bash(line, offers):
    script = (
        'eval "$(sspreg -sc install=bash)"; COMP_WORDBREAKS==; COMP_POINT=${#COMP_LINE}; '
        '_sspreg sspreg; IFS="|"; echo "${COMPREPLY[*]}"'
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    variables = os.environ | {"COMP_LINE": line, "PATH": path}
    found = subprocess.run(["bash", "-c", script], env=variables, capture_output=True, text=True)
    assert found.stdout == offers.replace(" |", "|") + "\n"


def test_a_key_that_one_learner_has_applies_to_that_one(cli):
    words = (
        "run",
        "-m",
        "-cd",
        EXAMPLES / "algorithms",
        "algo=optimist,kl_ssp",
        "episodes=5",
        "seeds=1",
    )
    printed = cli(*words, "algo.bonus=0,1", "out=o")
    assert "algo.bonus applies to optimist alone" in printed.err
    assert list(sspreg.summary("o").algorithm) == [
        "kl_ssp",
        "optimist, bonus=0",
        "optimist, bonus=1",
    ]
    assert "Unknown key 'algo.bonsu'" in cli(*words, "algo.bonsu=0,1", status=2).err


def test_more_episodes_in_one_folder_point_to_from(cli):
    cli("run", "episodes=5", "seeds=1", "out=o")
    assert "sspreg run --from o episodes=" in cli("run", "episodes=9", "out=o", status=2).err
    assert "--from" not in cli("run", "episodes=5", "algo=kl_ssp", "out=o", status=2).err


def test_the_list_has_each_learner_in_one_group(cli):
    listed = cli("list", "-cd", EXAMPLES / "algorithms").out.partition("algo=\n")[2]
    names = [line.split()[0] for line in listed.splitlines() if line.startswith("    ")]
    assert sorted(names) == sorted(Catalogue([EXAMPLES / "algorithms"]).options("algo"))
    order = (
        "The paper's",
        "ulcvi_plain",
        "Published",
        "eb_ssp",
        "Our own",
        "kl_ssp",
        "Yours",
        "sarsa",
    )
    assert sorted(order, key=listed.index) == list(order)


def test_solve_says_from_which_k_the_least_regret_bites(cli):
    """The worse arm needs 1/KL(0.5‖0.49) = 5,000 tries for each unit of ln K."""
    arms = "s,good,goal,0.49,1\ns,good,goal,0.51,0\ns,bad,goal,0.5,1\ns,bad,goal,0.5,0\n"
    printed = cli("solve", "env=table", f"env.path={write('t.csv', HEADER + arms)}").out
    assert "Until about K = 50000," in " ".join(printed.split())
