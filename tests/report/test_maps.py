"""Pictures of maps."""

from pathlib import Path

import numpy as np
import pytest
from support import saved

import sspreg


@pytest.mark.renders
def test_pictures(cli):
    path = saved("ZZ.G\nZZ#.\nS...")
    problem = f"env.map={path}", "env.cell_costs.Z=0"
    assert "r3c1" in cli("solve", *problem, "--out", "solved").out
    cli("run", *problem, "episodes=50", "seeds=2", "out=run")
    assert Path("solved/solution.png").stat().st_size > 5000
    assert Path("run/visits.png").stat().st_size > 5000
    visits = np.loadtxt("run/visits.csv", delimiter=",", skiprows=1, usecols=2).sum()
    assert visits == sspreg.load("run").query("episode == 50").steps.sum()
