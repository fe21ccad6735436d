"""The built-in configs are read without Hydra, and come out as Hydra would compose them."""

from itertools import zip_longest

import pytest

from sspreg.experiment.config.catalogue import Catalogue
from sspreg.experiment.config.composer import Composer, base_config

CATALOGUE = Catalogue()
ENVS, ALGOS = CATALOGUE.options("env"), CATALOGUE.options("algo")


@pytest.mark.parametrize(
    "choices",
    [
        *(
            f"env={env or 'grid'} algo={algo or 'uniform'}"
            for env, algo in zip_longest(ENVS, ALGOS)
        ),
        "experiment=published algo=eb_ssp",
        "experiment=minimax env=lower_bound algo=kl_ssp_proven",
    ],
)
def test_as_hydra_composes(choices):
    expected = Composer(CATALOGUE).plain(CATALOGUE.compose(choices.split()))
    del expected["figures"]  # which is of the sweep, and of no job
    assert repr(base_config(CATALOGUE, choices.split())) == repr(expected)
