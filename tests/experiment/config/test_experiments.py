"""Experiment files, and Hydra's conventions."""

import time
from pathlib import Path

import pytest
import yaml
from support import summary, write

from sspreg.experiment.config.sweep import compose

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"


def test_a_glob():
    assert [job.algo["name"] for job in compose(["algo=glob(e*_ssp)"], True).jobs] == ["eb_ssp"]


@pytest.mark.parametrize(
    "content",
    [
        "# @package _global_\nseeds: 3\nalgo: eb_ssp\nenv: chain\nenv.states: 4",
        "\ufeff# @package _global_\r\nseeds: 3\r\nalgo: eb_ssp\r\nenv: {name: chain, states: 4}",
        "---\n# @package _global_\nseeds: 3\nalgo: [eb_ssp]\nenv: chain\nenv.states: 4",
        "seeds: 3\ndefaults:\n  - override /env: chain\nalgo: eb_ssp\nenv: {states: 4}".encode(
            "utf-8-sig"
        ),
        "# café\nseeds: '3'\nalgo: eb_ssp\nenv: chain\nenv.states: 4",
    ],
)
def test_experiment_files_as_people_write_them(content):
    write("experiment/mine.yaml", content)
    (job,) = compose(["experiment=mine"], folders=[Path()]).jobs
    assert (job.settings.seeds, job.algo["name"], job.env["states"]) == (3, "eb_ssp", 4)
    assert (
        compose(["experiment=mine", "algo=uniform"], folders=[Path()]).jobs[0].algo["name"]
        == "uniform"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("- seeds", "must hold lines"),
        ("seeds: [", "mine.yaml: while parsing"),
        ("algo: eb_spp", "eb_spp"),
        ("report: 3", "report must be"),
        ("label: ${hydra:job.num}", "has no meaning here"),
        ("algo: [uniform, optimal]\nout: ${hydra:runtime.choices.algo}", "out differs"),
    ],
)
def test_bad_experiment_files(cli, content, message):
    write("experiment/mine.yaml", content)
    assert message in cli("run", "-cd", ".", "experiment=mine", status=2).err


def test_hydras_conventions(cli):
    hydra = {"run": {"dir": "${hydra:runtime.cwd}/runs/${now:%Y}"}, "job": {"chdir": True}}
    write(
        "experiment/mine.yaml",
        yaml.safe_dump({"label": "${hydra:runtime.choices.algo}", "hydra": hydra}),
    )
    printed = cli("run", "-cd", ".", "experiment=mine", "algo=uniform", "jobs=1", *QUICK)
    assert printed.err.startswith("Warning: hydra.job.chdir: no effect here")
    assert summary(f"runs/{time.strftime('%Y')}")["config"]["label"] == "uniform"
