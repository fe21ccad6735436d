"""Seeds of two versions of a user's learner are never pooled."""

import os
import re

import pytest
from support import LEARNER, python, summary, write

import sspreg

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"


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


READER = """
import argparse, collections, dataclasses, enum, functools, re, types, numpy as np, pandas as pd
import sspreg
class Slots:
    __slots__ = ("x",)
    def __init__(self, x): self.x = x
    def get(self): return self.x
SHARED, OTHER = [1], [2]
SETTING = {}
class Mine(sspreg.Planner):
    def plan(self, experience, now):
        SETTING
        return sspreg.Plan(None)
"""


def run_with(setting):
    exec(READER.format(setting), cell := {"__name__": "__main__"})
    sspreg.run(*QUICK, algo=cell["Mine"], jobs=1, out="o")


@pytest.mark.parametrize(
    "setting",
    [
        "argparse.Namespace(rate=N)",
        "pd.Series([0.5, N], index=['a', 'b'])",
        "pd.DataFrame({'a': [N], 'b': ['x']})",
        "types.SimpleNamespace(deep=collections.deque([N]))",
        "types.MappingProxyType({'a': N})",
        "collections.defaultdict(lambda: N)",
        "np.ma.array([1, 2, 3], mask=np.arange(3) == N)",
        "np.random.default_rng(N).random",
        "[None, np.sqrt, np.exp][N]",
        "re.compile('a' * N)",
        "Slots(N).get",
        "functools.partial(max, N)",
        "dataclasses.make_dataclass('C', [('x', int, N)])()",
        "enum.Enum('E', {'a': N}).a",
        "[SHARED, OTHER, [SHARED, OTHER][N - 1]]",
    ],
)
def test_a_change_inside_any_value_that_a_class_names_is_noticed(setting):
    first, second = (re.sub(r"\bN\b", number, setting) for number in "12")
    run_with(first)
    run_with(first)
    with pytest.raises(sspreg.InputError, match="Mine has changed"):
        run_with(second)


def test_a_class_that_names_something_unreadable_runs_but_is_never_resumed():
    run_with("iter(x for x in [1])")
    with pytest.raises(sspreg.InputError, match="names a generator, which cannot be compared"):
        run_with("iter(x for x in [2])")


def test_a_fingerprint_is_the_same_in_every_process():
    setting = "argparse.Namespace(words={'a', 'b', 'c', 'd'}, table=pd.DataFrame({'a': ['x']}))"
    show = "from sspreg.experiment.config.usercode import fingerprint; print(fingerprint(Mine))"
    found = [python("-c", READER.format(setting) + show, PYTHONHASHSEED=n).stdout for n in "12"]
    assert found[0] == found[1]
