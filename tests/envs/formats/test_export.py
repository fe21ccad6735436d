"""Writing a problem as a table."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES

from sspreg.envs.formats.tables.export import exported
from sspreg.envs.table import read_table
from sspreg.problem.assembly import assemble


@pytest.mark.parametrize(
    ("line", "suffix"),
    [
        ("env=grid", "csv"),
        ("env=chain", "tsv"),
        ("env=random_mdp env.costs=bernoulli", "xlsx"),
        ("env=lower_bound", "csv"),
        ("env=lower_bound env.b_star=3", "xlsx"),
        (f"env=racetrack env.path={EXAMPLES}/problems/bend.racetrack", "csv"),
        ("env=gymnasium env.id=FrozenLake-v1 env.cost=steps", "csv"),
    ],
)
def test_export_and_reload(cli, line, suffix):
    words = line.split(maxsplit=1) if "racetrack" in line else line.split()
    before = json.loads(cli("solve", *words, "--json", "--export", f"p.{suffix}").out)
    after = json.loads(cli("solve", "env=table", f"env.path=p.{suffix}", "--json").out)
    for key in ("states", "pairs", "optimal_cost", "b_star", "t_star", "diameter", "values"):
        assert after[key] == pytest.approx(before[key], rel=1e-12)
    assert "exists already" in cli("solve", "--export", f"p.{suffix}", status=2).err


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exported_names_stay_text(suffix):
    names = ["=1+1", "'=a", "goal", "-1", 'a,"b"', "#c"]
    here = np.arange(6)
    problem = assemble("p", (here, 0, here + 1, 1, 1), here == 0, state_names=names)
    Path(f"p.{suffix}").write_bytes(exported(problem, f".{suffix}"))
    assert read_table(Path(f"p.{suffix}")).state_names.tolist() == [*names[:2], "goal_", *names[3:]]
    if suffix == "csv":
        assert Path("p.csv").read_text().splitlines()[1].startswith("'=1+1,")
