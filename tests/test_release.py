"""What the first release offered keeps working. Additions pass."""

import inspect
import shutil
from pathlib import Path
from pydoc import locate

import pandas as pd
import pytest
import yaml
from support import EXAMPLES, ROOT, summary

import sspreg
from sspreg.cli.main import _parser
from sspreg.config.catalogue import Catalogue
from sspreg.config.composer import base_config
from sspreg.config.overrides import flatten

RELEASED = yaml.safe_load((ROOT / "tests/data/release_1.yaml").read_text("utf-8"))
SWEEP = ROOT / "tests/data/release_1_sweep"


def assert_still_callable(function, released):
    """Old parameters keep their place, kind and default, and new ones are optional."""
    now = {
        f"{p.name} {p.kind.name.lower()}" + ("" if p.default is p.empty else f" ={p.default!r}"): p
        for p in inspect.signature(function).parameters.values()
    }
    assert set(released) <= set(now)
    positional = [entry for entry in released if "positional" in entry]
    assert list(now)[: len(positional)] == positional
    for added in (now[entry] for entry in set(now) - set(released)):
        assert added.default is not added.empty or added.kind is added.VAR_KEYWORD


@pytest.mark.parametrize("name", RELEASED["names"])
def test_public_names(name):
    found, released = getattr(sspreg, name), RELEASED["names"][name]
    assert name in sspreg.__all__ or name == "SSPEnv"
    if "parameters" in released:
        assert_still_callable(found, released["parameters"])
    for member, parameters in released.get("members", {}).items():
        fields = [key for kind in found.__mro__ for key in inspect.get_annotations(kind)]
        assert hasattr(found, member) or member in fields
        if parameters is not None:
            assert_still_callable(getattr(found, member), parameters)


def test_commands_and_flags():
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(_parser(command)._option_string_actions)


def test_config_keys_experiments_and_targets():
    catalogue = Catalogue()
    for choice, keys in RELEASED["keys"].items():
        assert set(keys) <= set(flatten(base_config(catalogue, [choice]))), choice
    assert set(RELEASED["experiments"]) <= set(catalogue.options("experiment"))
    assert [target for target in RELEASED["targets"] if not callable(locate(target))] == []


def test_a_stored_sweep_loads_and_reports_whole(cli):
    stored = pd.concat(map(pd.read_csv, sorted(SWEEP.glob("*/regret.csv"))), ignore_index=True)
    loaded = sspreg.load(SWEEP)
    pd.testing.assert_frame_equal(loaded[list(stored)], stored, rtol=1e-14)
    assert set(loaded.status) == {"complete", "step_limit"}
    cli("report", SWEEP, "--out", "o")
    before, after = (pd.read_csv(folder / "results.csv") for folder in (SWEEP, Path("o")))
    pd.testing.assert_frame_equal(after[list(before)], before)
    tables = [(f / "summary.md").read_text("utf-8").splitlines()[:4] for f in (SWEEP, Path("o"))]
    assert tables[0] == tables[1]


def test_a_stored_run_goes_on_only_if_its_learner_is_unchanged(cli):
    shutil.copytree(SWEEP, "o")
    shutil.copy(EXAMPLES / "problems/ferry.csv", ".")
    words = "run", "env=table", "env.path=ferry.csv", "episodes=20", "checkpoints=4", "seeds=5"
    (same,), (changed,) = Path("o").glob("algo=uniform*"), Path("o").glob("algo=ulcvi*")
    cli(*words, "algo=uniform", "max_steps=75", f"out={same}")
    assert summary(same)["seeds"][:4] == summary(SWEEP / same.name)["seeds"]
    assert len(summary(same)["seeds"]) == 5

    before = {path: path.read_bytes() for path in changed.iterdir()}
    assert "another version of sspreg" in cli(*words, f"out={changed}", status=2).err
    assert before == {path: path.read_bytes() for path in changed.iterdir()}
