"""What an earlier release's keys and constants do now."""

import pytest
import yaml
from support import EXAMPLES, ROOT, assert_same_curves, documented, finals, setup, write

import sspreg
from sspreg.algos.changes import FIRST_LOG_SCALES
from sspreg.algos.kl.memory import BoldConstants
from sspreg.experiment.config.sweep import compose

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=1", "jobs=1", "report.job_plots=false"


def released(release):
    return yaml.safe_load((ROOT / "tests/data" / release / "learners.yaml").read_bytes())


@pytest.mark.parametrize("release", ["release_1", "release_2", "release_3"])
def test_the_changelog_brings_back_every_released_constant_without_a_warning(release):
    overrides = documented(release)
    for name, keys in released(release).items():
        horizon = "horizon=5" if keys.get("setting") == "finite_horizon" else "horizon=null"
        sweep = compose([f"algo={name}", horizon, *overrides.get(name, [])])
        if name != "kl_ssp_proven":  # which never read the keys that have lost their 0
            assert {key: sweep.jobs[0].algo[key] for key in keys} == keys, name
        assert [note for note in sweep.warnings() if "played as algo=kl_ssp_bold" not in note] == []


def test_the_changelog_brings_back_the_first_releases_curves(cli):
    words = "env=table", f"env.path={EXAMPLES}/problems/ferry.csv", "episodes=20", "checkpoints=4"
    cli("run", *words, *documented("release_1")["ulcvi_reduction"], "seeds=4", "jobs=1", "out=o")
    assert_same_curves("o", ROOT / "tests/data/release_1/sweep/algo=ulcvi_reduction")


def test_the_warning_on_delta_has_the_first_releases_values():
    for name, keys in released("release_1").items():
        if "delta" in keys:
            target = setup(f"algo={name} ++algo.setting=ssp").kind.__name__
            assert FIRST_LOG_SCALES[target] == keys["log_scale"]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("algo.log_scale=0.1", "algo.ratio_scale=0"),
        ("algo=eb_ssp algo.log_scale=0", "algo.ratio_scale=0"),
        ("algo=uc_ssp algo.delta=0.01", "algo.log_scale=0.00012 algo.ratio_scale=0"),
        ("algo=bernstein_ssp algo.floor_cap=0", "algo.loop_floor=0"),
        ("algo=ulcvi_unknown_b algo.bernstein_floor_cap=0", "algo.bernstein_loop_floor=0"),
        ("algo=eb_ssp algo.cost_floor=0", "algo.loop_floor=0"),
        (
            "algo=eb_ssp algo.constants=paper algo.loop_floor=0 algo.cost_floor=0",
            "algo.perturbation_power=null",
        ),
        ("algo.tolerance=0", "algo.repair_from=null"),
        ("algo=psrl_ssp algo.cost_prior=0.3", "algo.sparse_costs=false"),
        ("algo.repair_from=1000", "algo.repair_gap=0"),
        ("algo.t_star=20", "algo.horizon_factor=8"),
        ("algo=ucbvi_reduction algo.ratio_scale=0.001", "algo.horizon_factor=8"),
        ("algo=euler_reduction algo.range_term=0.001", "algo.horizon_factor=8"),
    ],
)
def test_a_key_with_a_new_partner_is_warned_of_until_the_advice_is_taken(words, advice):
    (warning,) = compose(words.split()).warnings()
    assert warning.endswith(f"add {advice}.")
    assert compose(f"{words} {advice}".split()).warnings() == []


@pytest.mark.parametrize(
    "words",
    [
        "",
        "algo.cost_term=1",
        "algo.constants=paper algo.t_star=20",
        "algo=kl_ssp algo.patience=3",
        "algo.constants=paper algo.log_scale=0.1 algo.delta=0.01",
        "algo.log_scale=0.1 algo.ratio_scale=1",
        "algo=ulcvi_eager algo.log_scale=0.1",
    ],
)
def test_keys_that_mean_what_they_did_get_no_warning(words):
    assert compose(words.split()).warnings() == []


def test_the_warning_comes_once_however_the_key_was_set(cli, capsys):
    write("mine/algo/base.yaml", "defaults: [eb_ssp, _self_]\nlog_scale: {practical: 0}")
    write("mine/algo/mine.yaml", "defaults: [base]")
    write("mine/experiment/dotted.yaml", "algo.log_scale: 0")
    write("mine/experiment/nested.yaml", "algo: {name: eb_ssp, log_scale: 0.1}")
    for words in (
        "algo=ulcvi_reduction,eb_ssp algo.log_scale=0.1,0.2",
        "algo=mine",
        "experiment=dotted",
        "experiment=nested",
    ):
        printed = cli("run", "-m", "-cd", "mine", *QUICK, *words.split()).err
        assert (printed.count("Warning"), printed.count("ratio_scale=0")) == (1, 1)
    sspreg.run(*QUICK, **{"algo.log_scale": 0.1})
    assert "ratio_scale=0" in capsys.readouterr().err


@pytest.mark.parametrize("key", BoldConstants._fields)
def test_any_key_of_the_bold_bound_selects_it_with_a_note(key):
    line = f"env=coupon algo.{key}=0.5"
    (note,) = compose(f"{line} algo=kl_ssp".split()).warnings()
    assert "played as algo=kl_ssp_bold" in note
    assert (finals(f"{line} algo=kl_ssp", 3) == finals(f"{line} algo=kl_ssp_bold", 3)).all()


def test_keys_of_both_bounds_are_refused_together(cli):
    words = "algo=kl_ssp", "algo.log_scale=1", "algo.patience=3"
    assert "kl_ssp_bold, which has no algo.patience" in cli("run", *words, status=2).err


def test_the_changelog_brings_back_the_second_releases_curves(cli):
    stored = ROOT / "tests/data/release_2/run"
    words = "env.rows=2", "env.cols=3", "episodes=300", "seeds=2", "checkpoints=4"
    cli("run", *words, *documented("release_2")["ulcvi_reduction"], "jobs=1", "out=o")
    assert_same_curves("o", stored)
