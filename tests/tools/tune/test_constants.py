"""The shipped constants, and the test that they had to pass."""

import numpy as np
import pytest
import yaml
from support import RELEASED_ULCVI, ROOT, finals, setup

from sspreg.experiment.config.catalogue import CONF


@pytest.mark.slow
def test_the_tunings_robustness_test_catches_the_first_releases_constants():
    robust = yaml.safe_load((CONF / "tuning.yaml").read_text("utf-8"))["robust"]
    line = robust["if_leaps"][1]
    found = finals(f"{line} {RELEASED_ULCVI}", setup(line).job.settings.seeds)
    assert found.max() > robust["most"] * np.median(found)


def test_the_shipped_constants_are_those_that_the_search_chose():
    rows = [
        line.split(" | ")
        for line in (ROOT / "docs/tuning.md").read_text("utf-8").replace("\\", "").splitlines()
    ]
    chosen = {row[0][2:]: row[1] for row in rows if len(row) == 7 and "=" in row[1]}
    assert len(chosen) == 12
    for name, constants in chosen.items():
        job, pairs = setup(f"algo={name}").job, (pair.split("=") for pair in constants.split(", "))
        assert {key: float(value) for key, value in pairs if key != "horizon_factor"} == {
            key: job.algo[key] for key in job.search
        }
