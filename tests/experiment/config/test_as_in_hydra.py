"""The command line means what it means in Hydra, or is refused."""

import time
from pathlib import Path

import pytest

from sspreg.experiment.config.sweep import compose
from sspreg.support.errors import InputError


def composed(experiment, *words):
    Path("experiment").mkdir()
    Path("experiment/e.yaml").write_text(experiment)
    return compose(["experiment=e", *words], folders=[Path()]).jobs


def test_a_line_of_a_sweep_is_interpolated_for_its_own_jobs():
    jobs = composed("sweep:\n  - env=grid env.rows=2,3 env.cols=${env.rows}\n  - env=chain\n")
    assert [job.env.get("cols") for job in jobs] == [2, 3, None]


def test_a_mapping_is_merged():
    (job,) = composed("report: {metric: regret}\n", "report={paper:true}")
    assert (job.report.metric, job.report.paper) == ("regret", True)


@pytest.mark.parametrize(
    "word", ["env.rows=sort(range(2,7,3),reverse=true)", "~algo=eb_ssp", "~env.rows=9"]
)
def test_what_would_mean_something_else_is_refused(word):
    with pytest.raises(InputError, match=r"sort|deleted"):
        compose([word], multirun=True)


def test_a_parameter_of_the_sweeper_and_the_time_in_out():
    (job,) = compose(["+hydra.sweeper.params.seed=3", "out=o/${now:%Y}"]).jobs
    assert (job.settings.seed, job.settings.out) == (3, Path("o", time.strftime("%Y")))


def test_two_mappings_for_one_key_are_merged():
    (job,) = compose(["report={paper:true}", "report={metric:regret}"]).jobs
    assert (job.report.metric, job.report.paper) == ("regret", True)
