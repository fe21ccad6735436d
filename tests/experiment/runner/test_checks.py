"""What a run says before it plays."""

import pytest
from support import finals

QUICK = "episodes=20", "seeds=1", "jobs=1"


def test_small_costs_get_a_warning_and_can_be_rescaled(cli):
    assert "rescale_costs=true" in cli("run", "env.cost=0.001", *QUICK).err
    for words in ("rescale_costs=true", "algo=kl_ssp"):
        assert "Warning" not in cli("run", "env.cost=0.001", words, *QUICK).err
    rescaled = finals(f"env.cost={2**-10} rescale_costs=true", 2)
    assert rescaled * 2**10 == pytest.approx(finals("env.cost=1", 2))
