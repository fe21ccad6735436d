"""`sspreg.run` leaves the process of its caller as it found it."""

import multiprocessing
from pathlib import Path

import pytest
from support import EXAMPLES, LEARNER, python, summary, write

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"
CALLER = f"""\
import gc, logging, multiprocessing, os, random, signal, sys, warnings
import hydra.version, matplotlib, numpy, tqdm
from omegaconf import OmegaConf
import my_own, sspreg

OmegaConf.register_new_resolver("now", lambda: "mine")
hydra.version.setbase("1.2")
sys.modules["ipykernel"] = sys  # so that a progress bar is drawn

def state():
    return dict(
        now=OmegaConf.create(dict(a="${{now:}}")).a,
        resolvers=[OmegaConf.has_resolver(name) for name in ("hydra", "python_version")],
        version=hydra.version.getbase(),
        method=multiprocessing.get_start_method(allow_none=True),
        children=multiprocessing.active_children(),
        path=sys.path[:],
        module=sys.modules["my_own"],
        environment=dict(os.environ),
        folder=os.getcwd(),
        interrupt=signal.getsignal(signal.SIGINT),
        collector=gc.get_threshold(),
        handlers=logging.root.handlers[:],
        generators=(random.getstate(), numpy.random.get_state()[1].tolist()),
        style=repr(matplotlib.rcParams),
        monitor=tqdm.tqdm.monitor_interval,
    )

before = state()
sspreg.run(*{QUICK}, "label=${{now:%Y}}", algo=["own", "kl_ssp"], config_dir="mine", jobs=2)
print([key for key, value in state().items() if value != before[key]])
multiprocessing.set_start_method("spawn")
"""


@pytest.mark.slow
def test_nothing_global_is_changed():
    write("mine/algo/own.yaml", "_target_: my_own.Mine")
    write("my_own.py", LEARNER)
    assert python(write("caller.py", CALLER)).stdout == "[]\n"


def run_into(out):
    return sspreg.run(*QUICK, jobs=2, out=out)


def test_it_runs_inside_a_worker_of_the_callers_pool():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        folders = pool.map(run_into, ["a", "b"])
    assert [summary(folder)["status"] for folder in folders] == ["complete"] * 2


@pytest.mark.slow
def test_without_compiling_the_curves_are_the_same(cli):
    learners = "algo=ulcvi_reduction,kl_ssp,uniform,compiled_sarsa"
    words = "run", "-m", "-cd", str(EXAMPLES / "algorithms"), learners, "env=random_mdp", "seeds=1"
    words += "episodes=3000", "checkpoints=3"
    cli(*words, "out=compiled")
    python("-m", "sspreg", *words, "out=plain", NUMBA_DISABLE_JIT="1")
    curves = [sspreg.load(Path(out)).pseudo_regret.tolist() for out in ("compiled", "plain")]
    assert curves[0] == pytest.approx(curves[1], rel=1e-12)
