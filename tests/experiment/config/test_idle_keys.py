"""A key that has no effect is said to have none, and only then."""

import pytest
from support import finals

from sspreg.experiment.config.sweep import compose


@pytest.mark.parametrize(
    ("beside", "key"),
    [
        ("env=lower_bound env.epsilon=0.1", "env.epsilon_scale=2"),
        ("algo=q_learning", "engine=leap"),
        ("algo=kl_ssp", "algo.delta=0.001"),
        ("algo=kl_ssp_proven", "algo.patience=3"),
        ("algo.known_costs=true", "algo.cost_term=9"),
        ("algo=eb_ssp algo.known_costs=true", "algo.cost_term=9"),
        ("algo=psrl_ssp algo.known_costs=true", "algo.cost_prior=9"),
        ("algo.gap_term=0.1 algo.horizon_factor=8", "algo.repair_from=0"),
        ("algo=ulcvi_unknown_b", "algo.b_star=100"),
    ],
)
def test_an_idle_key(beside, key):
    assert compose(beside.split()).warnings() == []
    (warning,) = compose([*beside.split(), key]).warnings()
    assert warning.startswith(f"{key.partition('=')[0]} has no effect")
    assert finals(f"{beside} {key} episodes=200", 1) == finals(f"{beside} episodes=200", 1)


@pytest.mark.parametrize(
    "words",
    ["env=lower_bound env.epsilon_scale=2", "algo=kl_ssp_proven algo.delta=0.2", "engine=leap"],
)
def test_the_same_keys_where_they_act(words):
    assert compose(words.split()).warnings() == []
