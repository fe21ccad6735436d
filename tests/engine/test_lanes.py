"""Lanes change no draw."""

import numpy as np
import pytest
from support import setup

from sspreg.engine.aliases import draw, draw_in_lane, new_lanes, plain_aliases
from sspreg.support.numerics.sampling import new_stream


@pytest.mark.parametrize("branching", [1, 2, 4, 7])
def test_a_lane_gives_what_the_full_tables_give_as_the_rows_change(branching):
    problem = setup(f"env=random_mdp env.states=8 env.branching={branching}").problem
    aliases, lanes = plain_aliases(problem, False), new_lanes(problem.states)
    ours, theirs = new_stream(0), new_stream(0)
    for row in np.random.default_rng(0).integers(problem.pairs, size=1000).astype(np.uint32):
        state = np.uint32(problem.state_of_pair[row])
        assert draw_in_lane(aliases, lanes, ours, state, row) == draw(aliases, theirs, row)
    assert lanes.any() == (np.diff(problem.first_outcome).min() <= 4)
