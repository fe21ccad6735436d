"""Progress bars, and forecasts of the time left."""

import sys

import pytest
from support import setup

import sspreg
from sspreg.experiment.runner import progress
from sspreg.experiment.runner.progress import Forecast
from sspreg.experiment.runner.runner import _advice

QUICK = "env=chain", "env.states=2", "episodes=9", "seeds=2"


def test_a_long_run_says_how_long_and_a_log_gets_lines(monkeypatch, capsys):
    clock = iter([0, 5, 10, 15, 30, 65])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    shown, said = progress.Progress(10, lambda: "Faster: x."), []
    for done in (0.001, 0.002, 0.003, 0.006, 0.013):  # a seed in 5,000 seconds
        shown(done)
        said.append(capsys.readouterr().err)
    assert said[:4] == [
        "",
        "",
        "At its present speed, this run will take about 14 hours. Faster: x.\n",
        "",
    ]
    assert said[4] == "0 of 10 seeds done after about 65 seconds; about 14 hours left.\n"


def test_a_notebook_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    sspreg.run(*QUICK, jobs=1)
    assert "0.00/2 seeds" in capsys.readouterr().err


def test_the_forecast_of_a_sweep_goes_by_each_jobs_own_speed(monkeypatch):
    clock = iter([10, 20])
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    forecast = Forecast(
        ["quick", "slow", *["quick"] * 9, *["slow"] * 9], workers=2, steady={"slow"}
    )
    forecast.finished(0, seconds=2)
    assert forecast.left() == (9, False)
    forecast.running(1, 0.01)
    forecast.running(1, 0.02)  # a seed in 1,000 seconds
    assert forecast.left() == (pytest.approx((9 * 2 + 9.98 * 1000) / 2), True)


def test_the_advice_names_the_adversary_where_that_is_the_cause():
    advised = [_advice([setup(f"algo=ulcvi_unknown_b starts={s}")]) for s in ("worst", "given")]
    assert ["starts=given" in advice for advice in advised] == [True, False]


def test_a_job_that_leaps_is_not_timed_by_its_first_episodes(monkeypatch, capsys):
    now = [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    forecast = Forecast(["leaps"] * 10, workers=2, steady=set())
    shown = progress.Progress(10, lambda: "Faster: x.", forecast=forecast)
    for now[0] in (5, 15, 30, 65):
        forecast.running(0, now[0] * 1e-6)
        shown(now[0] * 1e-6)
    assert capsys.readouterr().err == "0 of 10 seeds done after about 65 seconds. Faster: x.\n"
