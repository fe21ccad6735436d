"""Savings that accrue very slowly."""

import pytest
from support import HEADER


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
