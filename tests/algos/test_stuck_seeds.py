"""No seed gives up the best action for good."""

import numpy as np
import pytest
from support import RELEASED_ULCVI, finals


@pytest.mark.parametrize(
    ("words", "sticks"), [(RELEASED_ULCVI, True), ("", False), ("algo=kl_ssp", False)]
)
@pytest.mark.slow
def test_no_seed_gives_up_a_rare_goal_for_good(words, sticks):
    found = finals(f"env=lower_bound env.b_star=30 env.epsilon=0.1 episodes=1e9 {words}", 24)
    assert (found.max() > 30 * np.median(found)) == sticks
