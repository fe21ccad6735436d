"""Savings that accrue very slowly."""

import numpy as np
import pytest
from support import HEADER
from threadpoolctl import threadpool_info, threadpool_limits

import sspreg
from sspreg.problem.assembly import assemble


@pytest.mark.parametrize(
    "rows",
    [
        "s,pay,goal,1,1\ns,wait,goal,1e-15,0\ns,wait,s,0.999999999999999,0\n",
        "s,pay,goal,1,1\ns,wait,t,1e-15,0\ns,wait,s,0.999999999999999,0\nt,pay,goal,1,0.5\n",
        "s,pay,goal,1,1\ns,wait,goal,1e-15,1e-17\ns,wait,s,0.999999999999999,1e-17\n",
        "s,pay,goal,1,1\ns,on,t,1e-9,0\ns,on,s,0.999999999,0\nt,on,goal,1e-9,0\nt,on,s,0.999999999,0\n",
    ],
)
def test_a_cheaper_policy_that_is_very_slow_is_not_overlooked(solved, rows):
    assert "more than 1e+10 steps" in solved("t.csv", HEADER + rows, status=2)


def test_values_that_fade_to_nothing_are_not_taken_for_slow_savings():
    # A free walk with an upward drift, which pays 1 if it falls off the bottom: J(s) = (2/3)^(s+1)
    here = np.arange(400)[:, None]
    outcomes = here, 0, here + np.array([1, -1]), [0.6, 0.4], (here == 0) * np.array([0, 1])
    values = sspreg.solve(assemble("walk", outcomes, np.arange(400) == 3)).values
    assert values[:20] == pytest.approx((2 / 3) ** np.arange(1, 21))


def test_the_solver_keeps_to_one_thread(monkeypatch):
    monkeypatch.setattr("sspreg.problem.solver._solve", lambda *given: threadpool_info())
    with threadpool_limits(2):
        assert {pool["num_threads"] for pool in sspreg.solve(None)} == {1}
