import gc
import json
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each subprocess compiles all of sspreg

import pytest
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure
from support import play

from sspreg.cli.main import run_command
from sspreg.experiment.config.catalogue import Catalogue
from sspreg.report.plots.style import STYLE
from sspreg.support.system.pool import run_tasks

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(700_000)  # as the command line does


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")


@pytest.fixture(autouse=True)
def _always_compiled(monkeypatch):
    """Or the test in which a brief kernel is first loaded would depend on the clock."""
    monkeypatch.setattr("sspreg.support.numerics.jit._PYTHON_SECONDS", -1)


@pytest.fixture(autouse=True, scope="session")
def _built_in_configs_composed_once():
    """Hydra takes long, and without a user's folder its answer is the same in every test."""
    composed, create = {}, Catalogue.__init__

    def sharing(catalogue, *arguments, **keys):
        create(catalogue, *arguments, **keys)
        if not catalogue.folders:
            catalogue._composed = composed

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Catalogue, "__init__", sharing)
        yield


@pytest.fixture(autouse=True)
def _quick_pictures(request, monkeypatch):
    """Every figure is built, but rendering one takes longer than most tests, so they ask for it."""
    marks = {mark.name for mark in request.node.iter_markers()}
    if "fonts" not in marks:
        monkeypatch.setitem(STYLE, "pdf.fonttype", 3)
    if not marks & {"fonts", "renders"}:
        monkeypatch.setattr(Figure, "savefig", lambda figure, file, **keys: None)


@pytest.fixture(autouse=True, scope="session")
def _kernels_loaded():
    """Or each forked worker of each test would read them from the cache again."""
    names = ["ulcvi_reduction", "ulcvi_eager", "bernstein_ssp", "eb_ssp", "q_learning", "kl_ssp"]
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw1":
        names.reverse()  # with an empty cache, two workers then compile different kernels
    for name in names:
        play(f"algo={name} episodes=200 checkpoints=1 engine=leap", 1)


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    """Forking takes longer than most tests' seeds do. A test that needs workers sets `jobs`."""

    def run_here_by_default(tasks, workers, *progress):
        return run_tasks(tasks, workers or 1, *progress)

    for module in ("support.system.pool", "experiment.runner.seeds"):
        monkeypatch.setattr(f"sspreg.{module}.run_tasks", run_here_by_default)


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda file: None)


@pytest.fixture
def cli(capsys):
    """Run a command in this process, check its exit status, and return what it printed."""

    def run(*words, status=0):
        found = run_command([str(word) for word in words])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture
def solved(cli):
    """Save a file, and return the optimal cost of `env` on it or, with a status, the message."""

    def solve(name, content, *words, env="table", status=0):
        if content is not None:
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        key = "map" if env == "grid" else "path"
        printed = cli("solve", f"env={env}", f"env.{key}={name}", *words, "--json", status=status)
        return printed.err if status else json.loads(printed.out)["optimal_cost"]

    return solve


@pytest.fixture
def small_table():
    """The table of `support.RUN`, whose names need quoting. Its optimal cost is 2."""
    Path("t.csv").write_text(
        "state,action,next_state,probability,cost\n"
        "=a,near,goal,0.5,1\n"
        "=a,near,=a,0.5,1\n"
        '=a,far,"b,\nc",1,3\n'
        '"b,\nc",on,goal,1,2\n'
    )
