"""Learners leave a free loop, or say that they cannot."""

from pathlib import Path

import numpy as np
import pytest
from support import HEADER, finals, play

WAIT_OR_GO = "state,action,next_state,probability,cost\ns,wait,s,1,0\ns,go,goal,1,1\n"
QUICK = "episodes=20", "seeds=1", "jobs=1"


@pytest.mark.parametrize(
    "algo",
    [
        *(
            f"{name} algo.constants={c}"
            for name in ("bernstein_ssp", "eb_ssp")
            for c in ("paper", "practical")
        ),
        *("kl_ssp", "kl_ssp_proven", "ulcvi_reduction", "ulcvi_unknown_b"),
        *(f"psrl_ssp algo.constants=paper algo.known_costs={known}" for known in ("true", "false")),
    ],
)
def test_free_loops_end(algo, tmp_path):
    Path("w.csv").write_text(WAIT_OR_GO)
    for env in (f"env=table env.path={tmp_path}/w.csv", "env=free_loop"):
        assert play(f"{env} algo={algo} checkpoints=2", 1)[0].entry.status == "complete"


def test_a_learner_that_excludes_free_loops_says_so_and_the_step_limit_is_explained(cli):
    Path("w.csv").write_text(WAIT_OR_GO)
    words = "run", "algo=psrl_ssp", "algo.known_costs=true", *QUICK, "max_steps=5000", "env=table"
    printed = cli(*words, "env.path=w.csv")
    assert "has a free loop through 's'" in printed.err
    assert "1 of 1 seeds ended at the step_limit, in episode " in printed.out
    assert "100% to 'wait' in 's'. That is a loop" in printed.out
    Path("free.csv").write_text(WAIT_OR_GO.replace("wait,s", "wait,goal"))
    assert "free loop" not in cli(*words, "env.path=free.csv").err


def test_no_seed_of_kl_ssp_is_lost_on_a_ring_of_free_steps(tmp_path):
    rows = [f"{s},on,{(s + 1) % 6},1,0\n{s},out,goal,1,{1 - s / 10}\n" for s in range(6)]
    Path("ring.csv").write_text(HEADER + "".join(rows))
    found = finals(f"env=table env.path={tmp_path}/ring.csv algo=kl_ssp", 48)
    assert found.max() < 5 * np.median(found)


def test_free_steps_that_only_lead_to_a_free_loop_get_no_floor(tmp_path):
    # A try costs 0.02 on average. With a floor under its two free steps, it would seem dearer.
    rows = "a,on,b,1,0\nb,on,c,1,0\nc,try,a,0.98,0\nc,try,goal,0.02,0.02\n"
    Path("t.csv").write_text(f"{HEADER}{rows}c,wait,c,1,0\nc,pay,goal,1,0.021\n")
    assert finals(f"env=table env.path={tmp_path}/t.csv algo=kl_ssp episodes=1e5", 3).max() < 10


@pytest.mark.parametrize("other", ["s0,pay,goal,1,1\n", "s0,pay,goal,1,1\ns0,wait,s0,1,0\n"])
def test_kl_ssp_keeps_a_free_route_whose_values_shrink_past_the_least_float(other, tmp_path):
    free = "s0,on,s1,0.98,0\ns0,on,goal,0.02,0\ns1,on,s0,0.3,0\ns1,on,goal,0.7,0\n"
    Path("free.csv").write_text(HEADER + free + other)
    assert finals(f"env=table env.path={tmp_path}/free.csv algo=kl_ssp", 12).max() < 20
