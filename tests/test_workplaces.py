"""Scripts, notebooks, Hydra's conventions, containers and clusters."""

import errno
import fcntl
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import matplotlib as mpl
import pytest
import submitit
import yaml
from matplotlib.figure import Figure
from support import EXAMPLES, summary

import sspreg
from sspreg.config.sweep import compose
from sspreg.runner import cluster, progress

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2", "report.job_plots=false"
LEARNER = """\
import os, numpy as np, sspreg
ACTION = 1
class Mine(sspreg.Planner):
    def plan(self, experience, now):
        return sspreg.Plan(np.full(self.briefing.states, ACTION))
    def details(self, episodes):
        return {"mark": 1, "process": os.getpid()}
"""


def python(*words, **variables):
    done = subprocess.run(
        [sys.executable, *words], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())


def test_an_edited_learner_is_imported_again_and_jobs_1_runs_it_here():
    def run(folder, out):
        sspreg.run("algo=mine", *QUICK, jobs=1, config_dir=folder, out=out)
        return summary(out)["seeds"][0]["mark"], summary(out)["fingerprints"]["algorithm"]

    for folder in "ab":
        write(f"{folder}/algo/mine.yaml", "_target_: edited.Mine")
        write(
            f"{folder}/edited.py",
            "from edited_helper import MARK\n" + LEARNER.replace(": 1,", ": MARK,"),
        )
        write(f"{folder}/edited_helper.py", f"MARK = {ord(folder) - 96}")
    found = [run("a", "1"), run("b", "2")]
    write("b/edited_helper.py", "MARK = 3")  # the same size, within the same second
    found.append(run("b", "3"))
    assert [mark for mark, _ in found] == [1, 2, 3]
    assert len({fingerprint for _, fingerprint in found}) == 3
    assert summary("3")["seeds"][0]["process"] == os.getpid()


def test_a_notebooks_learner_has_a_fingerprint():
    def run(source):
        exec(source, cell := {"__name__": "__main__"})
        sspreg.run(*QUICK, algo=cell["Mine"], jobs=1, out="o")

    run(LEARNER)
    run("\n# the same code\n" + LEARNER)
    for edited in (LEARNER.replace(": 1,", ": 2,"), LEARNER.replace("ACTION = 1", "ACTION = 0")):
        with pytest.raises(sspreg.InputError, match="Mine has changed"):
            run(edited)


def test_spawned_workers_need_no_main_guard():
    keys = {"config_dir": str(EXAMPLES / "algorithms"), "jobs": 2, "out": "o"}
    run = f"sspreg.run(*{QUICK}, algo=[Mine, 'optimist'], **{keys})"
    start = "import multiprocessing; multiprocessing.set_start_method('spawn'); print('top')"
    write("script.py", f"{LEARNER}{start}\n{run}\nprint(os.getpid())")
    top, process = python("script.py").stdout.split()
    assert (top, summary("o/algo=optimist")["status"]) == ("top", "complete")
    assert summary("o/algo=Mine")["seeds"][0]["process"] != int(process)


def test_a_glob():
    assert [job.algo["name"] for job in compose(["algo=glob(e*_ssp)"], True).jobs] == ["eb_ssp"]


@pytest.mark.parametrize(
    "content",
    [
        "# @package _global_\nseeds: 3\nalgo: eb_ssp\nenv: chain\nenv.states: 4",
        "\ufeff# @package _global_\r\nseeds: 3\r\nalgo: eb_ssp\r\nenv: {name: chain, states: 4}",
        "---\n# @package _global_\nseeds: 3\nalgo: [eb_ssp]\nenv: chain\nenv.states: 4",
        "seeds: 3\ndefaults:\n  - override /env: chain\nalgo: eb_ssp\nenv: {states: 4}".encode(
            "utf-16"
        ),
        "# café\nseeds: '3'\nalgo: eb_ssp\nenv: chain\nenv.states: 4".encode("cp1252"),
    ],
)
def test_experiment_files_as_people_write_them(content):
    write("experiment/mine.yaml", content)
    (job,) = compose(["experiment=mine"], folders=[Path()]).jobs
    assert (job.settings.seeds, job.algo["name"], job.env["states"]) == (3, "eb_ssp", 4)
    assert (
        compose(["experiment=mine", "algo=uniform"], folders=[Path()]).jobs[0].algo["name"]
        == "uniform"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("- seeds", "must hold lines"),
        ("seeds: [", "mine.yaml: while parsing"),
        ("algo: eb_spp", "eb_spp"),
        ("report: 3", "report must be"),
        ("label: ${hydra:job.num}", "has no meaning here"),
        ("algo: [uniform, optimal]\nout: ${hydra:runtime.choices.algo}", "out differs"),
    ],
)
def test_bad_experiment_files(cli, content, message):
    write("experiment/mine.yaml", content)
    assert message in cli("run", "-cd", ".", "experiment=mine", status=2).err


def test_hydras_conventions(cli):
    hydra = {"run": {"dir": "${hydra:runtime.cwd}/runs/${now:%Y}"}, "job": {"chdir": True}}
    write(
        "experiment/mine.yaml",
        yaml.safe_dump({"label": "${hydra:runtime.choices.algo}", "hydra": hydra}),
    )
    printed = cli("run", "-cd", ".", "experiment=mine", "algo=uniform", "jobs=1", *QUICK)
    assert printed.err.startswith("Warning: hydra.job.chdir: no effect here")
    assert summary(f"runs/{time.strftime('%Y')}")["config"]["label"] == "uniform"


def test_a_matplotlibrc_changes_no_file_but_does_change_plot(cli):
    words = "run", "episodes=9", "seeds=2", "jobs=1"
    cli(*words, "out=plain")
    with mpl.rc_context({"image.origin": "lower", "axes.facecolor": "k", "lines.linewidth": 7}):
        cli(*words, "out=styled")
        assert sspreg.plot("styled", ax=Figure().add_subplot()).lines[0].get_linewidth() == 7
    for name in ("visits.png", "regret.png"):
        assert Path("plain", name).read_bytes() == Path("styled", name).read_bytes()


def test_jupyters_backend_need_not_be_installed():
    python("-m", "sspreg", "solve", "out=o", MPLBACKEND="module://matplotlib_inline.backend_inline")
    python("-m", "sspreg", "solve", "out=o", MPLBACKEND="inline")
    assert Path("o/solution.png").exists()


def test_kernels_run_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from sspreg.numerics.jit import kernel

    def refuse(self):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(cli, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    cli("run", "-m", *QUICK, "jobs=1", "out=o")
    assert [summary(folder)["status"] for folder in Path("o").glob("env*")] == ["complete"]


def test_a_long_run_says_how_long_and_a_log_gets_lines(monkeypatch, capsys):
    clock = iter([0, 5, 10, 15, 30, 65])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    shown, said = progress.Progress(10, lambda: "Faster: x."), []
    for done in (0.001, 0.002, 0.003, 0.006, 0.013):  # a seed in 5,000 seconds
        shown(done)
        said.append(capsys.readouterr().err)
    assert said[:4] == [
        "",
        "",
        "At its present speed, this run will take about 14 hours. Faster: x.\n",
        "",
    ]
    assert said[4] == "0.013 of 10 seeds after about 65 seconds; about 14 hours left.\n"


def test_a_notebook_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    sspreg.run(*QUICK, jobs=1)
    assert "0.00/2 seeds" in capsys.readouterr().err


def test_a_per_cent_sign_in_a_launched_folder(cli):
    cli("run", "-m", *QUICK, "hydra/launcher=submitit_local", "out=50%jobs")
    assert [summary(folder)["status"] for folder in Path("50%jobs").glob("env*")] == ["complete"]


class Scheduler:
    """Stands in for Slurm. A task ends when asked a third time, or at once if it is doomed."""

    def __init__(self):
        self.arrays, self.cancelled, self.doomed, self.interrupt = [], [], {}, False

    def __call__(self, folder, cluster, **_):
        return self

    def update_parameters(self, **keys):
        self.keys = keys

    def map_array(self, function, arguments):
        self.arrays.append(len(arguments))
        return [Task(self, function, argument) for argument in arguments]


class Task:
    state = "FAILED"

    def __init__(self, scheduler, function, work):
        self.scheduler, self.function, self.work, self.asked = scheduler, function, work, 0
        self.job_id = f"77_{work[0].settings.seed}"

    def done(self):
        if self.scheduler.interrupt:
            self.scheduler.interrupt = False
            raise KeyboardInterrupt
        self.asked += 1
        return self.asked > 2 or self.job_id in self.scheduler.doomed

    def result(self):
        assert self.done()
        if self.job_id in self.scheduler.doomed:
            raise RuntimeError(self.scheduler.doomed[self.job_id])
        return self.function(self.work)

    def cancel(self):
        self.scheduler.cancelled.append(self.job_id)


@pytest.fixture
def slurm(monkeypatch):
    monkeypatch.setattr(submitit, "AutoExecutor", scheduler := Scheduler())
    monkeypatch.setattr(cluster.time, "sleep", lambda _: None)
    monkeypatch.setattr(cluster, "MAX_ARRAY", 3)
    return scheduler


LAUNCH = "run", "-m", *QUICK, "seeds=1", "seed=range(5)", "jobs=1", "hydra/launcher=slurm", "out=o"


def test_every_task_is_waited_for_and_each_failure_has_its_cause(cli, slurm):
    slurm.doomed = {"77_0": "out of memory", "77_3": "timed out"}
    printed = cli(*LAUNCH, "hydra.launcher.partition=short", status=1).err
    assert re.findall(r"seed=(\d): task .*: (.*)", printed) == [
        ("0", "out of memory"),
        ("3", "timed out"),
    ]
    assert [summary(f"o/seed={n}")["status"] == "complete" for n in range(5)] == [0, 1, 1, 0, 1]
    assert (slurm.arrays, slurm.keys["slurm_partition"], slurm.keys["mem_gb"]) == (
        [3, 2],
        "short",
        4,
    )


def test_ctrl_c_cancels_the_tasks(cli, slurm):
    slurm.interrupt = True
    assert "tasks were cancelled" in cli(*LAUNCH, status=130).err
    assert slurm.cancelled == ["77_0", "77_1", "77_2"]
