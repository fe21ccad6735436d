"""What each release stored still opens."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import EXAMPLES, ROOT, assert_same_curves, copy_to_go_on, summary, write

import sspreg
from sspreg.experiment.config.usercode import fingerprint

DATA = ROOT / "tests/data"
STORED = [f"release_{number}" for number in range(1, 6)]


@pytest.mark.parametrize("release", STORED)
def test_a_stored_run_loads_and_reports(cli, release):
    run = DATA / release / "run"
    stored = pd.read_csv(run / "regret.csv")
    pd.testing.assert_frame_equal(sspreg.load(run)[list(stored)], stored, rtol=1e-14)
    assert "ulcvi_reduction" in cli("report", run, "--out", "o").out


@pytest.mark.parametrize("release", STORED)
def test_a_stored_sweep_loads_and_reports_whole(cli, release):
    sweep = DATA / release / "sweep"
    tables = map(pd.read_csv, sorted(sweep.glob("*/regret.csv")))
    stored = pd.concat([table for table in tables if len(table)], ignore_index=True)
    pd.testing.assert_frame_equal(sspreg.load(sweep)[list(stored)], stored, rtol=1e-14)
    cli("report", sweep, "--out", "o")
    before, after = (pd.read_csv(folder / "results.csv") for folder in (sweep, Path("o")))
    before, after = (
        table.drop(columns=[key for key in before if key.startswith(("algo", "theory"))])
        .sort_values(["problem", "seed", "steps"])
        .reset_index(drop=True)
        for table in (before, after)
    )
    pd.testing.assert_frame_equal(after[list(before)], before)
    tables = [(f / "summary.md").read_text("utf-8").split("\n\n")[0] for f in (sweep, Path("o"))]
    if release == "release_2":  # whose kl_ssp is now called kl_ssp_bold
        tables[0] = tables[0].replace("kl\\_ssp ", "kl\\_ssp\\_bold ")
    _, _, *rows = zip(*map(str.splitlines, tables), strict=True)
    for old, new in ([row.split(" | ") for row in both] for both in rows):
        assert new[:5] == old[:5]
        if old[4] == "0":  # no seed is unfinished, and only the intervals have another method
            was, now = (float(row[5].split()[0].replace(",", "")) for row in (old, new))
            assert (now, new[6:8]) == (pytest.approx(was, rel=0.03), old[6:8])


def test_seeds_that_ran_out_of_steps_are_still_known_as_such():
    assert set(sspreg.load(DATA / "release_1/sweep").status) == {"complete", "step_limit"}


@pytest.mark.parametrize(
    "name",
    [
        "release_2/run",
        "release_2/sweep/algo=eb_ssp",
        "release_3/run",
        "release_4/run",
        "release_4/sweep/algo=psrl_ssp",
        "release_5/run",
        "release_5/sweep/algo=kl_ssp_proven",
        "release_5/sweep/algo=ucbvi_reduction",
        "release_5/stress/curves/q_learning",
    ],
)
def test_stored_runs_are_repeated(cli, name):
    cli("run", "--from", DATA / name, "jobs=1", "out=o")
    assert_same_curves("o", DATA / name)


@pytest.mark.parametrize("release", ["release_4", "release_5"])
def test_a_stored_audit_is_reported_and_repeated(cli, release):
    stored = DATA / release / "audit"
    cli("report", stored, "--out", "r")
    cli("run", "--from", stored, "jobs=1", "out=o")
    assert_same_curves("o", stored)
    for table in ("audit.csv", "violations.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(Path("o", table)), pd.read_csv(stored / table))
    before, after = (json.loads((f / "audit.json").read_bytes()) for f in (stored, Path("r")))
    for name, check in before["checks"].items():
        counts = "verdict", "seeds", "plans", "failed_seeds", "failed_plans"
        assert [after["checks"][name][key] for key in counts] == [check[key] for key in counts]


@pytest.mark.parametrize(
    "name",
    ["release_4/simulator", "release_4/masked", "release_5/simulator", "release_5/time_limit"],
)
def test_a_stored_run_of_a_simulator_loads_and_reports(cli, name):
    policy = pd.read_csv(DATA / name / "policy.csv", dtype=str, keep_default_na=False)
    assert sspreg.load_policy(DATA / name).best_guess.tolist() == policy.best_guess.tolist()
    assert "best guess return" in cli("report", DATA / name, "--out", "r").out


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("release_4/masked", []),
        ("release_5/simulator", ["-cd", EXAMPLES / "simulators", "env.id=shop:Shop-v0"]),
        ("release_5/time_limit", []),
    ],
)
def test_a_stored_run_of_a_simulator_is_repeated(cli, name, words):
    stored = DATA / name
    said = cli("run", "--from", stored, *words, "jobs=1", "out=o").err
    has_time_limit = not words  # after which an episode now goes on
    assert ("engines: revision 1 then, 3 now" in said) == has_time_limit
    is_same = Path("o/regret.csv").read_bytes() == (stored / "regret.csv").read_bytes()
    assert is_same != has_time_limit


@pytest.mark.parametrize("name", ["run", "sweep/algo=psrl_ssp", "audit", "worst"])
def test_a_folder_of_the_fourth_release_takes_more_seeds_unless_it_was_wrong(cli, name):
    copy_to_go_on(f"release_4/{name}")
    said = cli("run", "--from", "o", "seeds=3", "out=o", status=2 * (name == "worst")).err
    assert ("engines: revision 1 then, 2 now" if name == "worst" else "2 seeds are stored") in said


@pytest.mark.parametrize("name", ["run", "audit", "sweep/algo=kl_ssp_proven", "own_reduction"])
def test_a_folder_of_the_fifth_release_takes_more_seeds(cli, name):
    shutil.copytree(stored := DATA / "release_5" / name, "o")
    said = cli("run", "-cd", DATA / "learners", "--from", "o", "seeds=3", "out=o").err
    assert "2 seeds are stored" in said
    assert (
        Path("o/regret.csv").read_bytes().startswith((stored / "regret.csv").read_bytes() + b"2,")
    )


def test_a_stored_tuning_is_used_reported_and_resumed(cli):
    shutil.copytree(stored := DATA / "release_5/tuning", "o")
    cli("run", "-cd", "o", "algo=eb_ssp_tuned", "episodes=20", "seeds=1")
    assert len(sspreg.summary("o/candidates")) == 2
    words = "--range", "range_term=0.1:10", "--candidates", 2, "--no-robustness", "episodes=100"
    problems = "--choose-on", "env=chain env.states=3", "--report-on", "env=chain env.states=2"
    cli("tune", "algo=eb_ssp", *words, *problems, "out=o")
    for name in "trials.jsonl", "candidates.csv", "algo/eb_ssp_tuned.yaml":
        assert Path("o", name).read_bytes() == (stored / name).read_bytes()


def test_a_stored_stress_test_is_reported(cli):
    shutil.copytree(stored := DATA / "release_5/stress", "o")
    cli("report", "o")
    means = pd.read_csv("o/curves/results.csv").groupby("algo").pseudo_regret.mean()
    worst = pd.read_csv(stored / "stress.csv").iloc[0]
    assert means.to_dict() == pytest.approx({name: worst[name] for name in means.index})


def test_a_learner_that_was_revised_is_repeated_with_a_warning(cli):
    stored = DATA / "release_3/sweep/algo=ulcvi_unknown_b"
    assert "learner: revision 2 then, 4 now" in cli("run", "--from", stored, "out=o").err


@pytest.mark.parametrize("name", ["traced", "killed"])  # the second has only the files of seeds/
def test_a_traced_run_loads_reports_and_takes_more_seeds(cli, name):
    copy_to_go_on(f"release_3/{name}")
    stored = pd.read_csv(DATA / "release_3/traced/trace.csv")
    pd.testing.assert_frame_equal(sspreg.load_trace("o")[list(stored)], stored, rtol=1e-14)
    cli("report", "o", "--out", "r")
    assert "15,000" in Path("r/summary.md").read_text("utf-8")  # by which the policy has settled
    assert "2 seeds are stored" in cli("run", "--from", "o", "seeds=3", "jobs=1", "out=o").err
    for table in ("regret.csv", "pairs.csv"):
        before = (DATA / "release_3/traced" / table).read_bytes()
        assert Path("o", table).read_bytes().startswith(before + b"2,")
    trace = pd.read_csv("o/trace.csv")  # which has gained a column, empty for the old seeds
    pd.testing.assert_frame_equal(trace.query("seed < 2")[list(stored)], stored, check_exact=True)
    assert trace.best_guess_cost.notna().tolist() == (trace.seed == 2).tolist()


def test_a_class_keeps_its_fingerprint_wherever_sspreg_defines_the_names_that_it_uses():
    names = sspreg.Plan, sspreg.Experience, sspreg.Briefing, sspreg.check_learner, sspreg.Agent
    kind = type("Bare", (sspreg.Planner,), {"__module__": "notebook", "uses": names})
    assert fingerprint(kind, in_memory=True) == "3fc12547a30ce224"  # as on 1b3d76d
    later = {"deploy", "results"}
    kind.uses = tuple(getattr(sspreg, n) for n in sorted({*sspreg.__all__, "SSPEnv"} - later))
    assert fingerprint(kind, in_memory=True) == "d9e27d0640551c18"  # as on b7a7595


@pytest.mark.parametrize(
    "name",
    [
        "release_2/tuned_run",
        "release_5/sweep/algo=kl_ssp_bold",
        *(f"release_{number}/sweep/algo=kl_ssp" for number in (2, 3, 4, 5)),
    ],
)
def test_a_run_of_an_earlier_practical_bound_is_reported_and_not_repeated(cli, name):
    advice = "had a bound that is gone. Play algo=kl_ssp in a new folder."
    cli("report", DATA / name, "--out", "r")
    assert advice in Path("r/report.html").read_text("utf-8")
    assert advice in cli("run", "--from", DATA / name, "out=o", status=2).err
    assert not Path("o").exists()


def test_a_run_of_an_earlier_practical_bound_does_not_pool_with_a_new_one(cli):
    shutil.copy(EXAMPLES / "problems/ferry.csv", ".")
    shutil.copytree(DATA / "release_5/sweep/algo=kl_ssp", "old")
    words = "run", "algo=kl_ssp", "env=table", "env.path=ferry.csv", "episodes=3e4", "checkpoints=4"
    words += "algo.patience=6.8", "algo.caution=5.6", "seeds=3", "seed=2"
    assert "revision 2 then, 3 now" in cli(*words, "out=old", status=2).err
    cli(*words, "out=new")
    assert sspreg.summary("old", "new").seeds.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("run algo=kl_ssp_bold", "Use algo=kl_ssp."),
        ("run experiment=suite also=kl_ssp_bold", "Use algo=kl_ssp."),
        ("stress algo=kl_ssp --against kl_ssp_bold", "Use algo=kl_ssp."),
        ("run -cd . algo=on_bold", "Use algo=kl_ssp."),
        ("run algo=kl_ssp algo.route_share=1", "leave it out"),
        ("run algo=kl_ssp +algo.route_share=1", "leave it out"),
        ("run -cd . algo=with_share", "leave it out"),
        ("tune algo=kl_ssp --range route_share=1:2", "leave it out"),
    ],
)
def test_asking_for_what_is_gone_says_what_to_use(cli, line, advice):
    write("algo/on_bold.yaml", "defaults: [kl_ssp_bold, _self_]\n")
    write("algo/with_share.yaml", "defaults: [kl_ssp, _self_]\nroute_share: 1.2\n")
    assert advice in cli(*line.split(), status=2).err


def test_python_is_told_the_same():
    with pytest.raises(sspreg.InputError, match="Use algo=kl_ssp"):
        sspreg.online("kl_ssp_bold", states=2, actions=2)
    with pytest.raises(sspreg.InputError, match="leave it out"):
        sspreg.online("kl_ssp", states=2, actions=2, route_share=1)


def test_a_proven_run_of_the_fifth_release_pools_with_a_new_one(cli):
    shutil.copy(EXAMPLES / "problems/ferry.csv", ".")
    words = "env=table", "env.path=ferry.csv", "episodes=3e4", "checkpoints=4", "seeds=3", "seed=2"
    cli("run", "algo=kl_ssp_proven", *words, "out=o")
    table = sspreg.summary("o", DATA / "release_5/sweep/algo=kl_ssp_proven")
    assert (table.algorithm.tolist(), table.seeds.tolist()) == (["kl_ssp_proven"], [5])


def test_only_one_module_names_an_earlier_release():
    naming = re.compile(r"version 0\.\d|(earlier|first|second|older) (release|sspreg)", re.I)
    files = [*ROOT.glob("sspreg/**/*.py"), *ROOT.glob("conf/**/*.yaml")]
    assert [f.name for f in files if naming.search(f.read_text("utf-8"))] == ["migrations.py"]


def test_a_stored_run_goes_on_only_if_its_learner_is_unchanged(cli):
    sweep = DATA / "release_1/sweep"
    shutil.copytree(sweep, "o")
    shutil.copy(EXAMPLES / "problems/ferry.csv", ".")
    words = "run", "env=table", "env.path=ferry.csv", "episodes=20", "checkpoints=4", "seeds=5"
    (same,), (changed,) = Path("o").glob("algo=uniform*"), Path("o").glob("algo=ulcvi*")
    cli(*words, "algo=uniform", "max_steps=75", f"out={same}")
    assert summary(same)["seeds"][:4] == summary(sweep / same.name)["seeds"]
    assert len(summary(same)["seeds"]) == 5

    before = {path: path.read_bytes() for path in changed.iterdir()}
    assert "another version of sspreg" in cli(*words, f"out={changed}", status=2).err
    assert before == {path: path.read_bytes() for path in changed.iterdir()}


def test_a_lower_bound_problem_that_has_changed_is_reported_and_neither_repeated_nor_pooled(cli):
    shutil.copytree(DATA / "release_5/lower_bound", "old")
    cli("report", "old", "--out", "r")
    assert "changed for B* between 1/2 and 2" in Path("r/report.html").read_text("utf-8")
    assert "changed for B* between 1/2 and 2" in cli("run", "--from", "old", "out=o", status=2).err
    words = "run", "--from", "old", "env=lower_bound", "env.b_star=1", "seeds=3", "seed=2"
    assert "has changed" in cli(*words, "out=old", status=2).err
    cli(*words, "out=new")
    assert sorted(sspreg.summary("old", "new").seeds) == [2, 3]


def test_a_lower_bound_problem_with_no_key_for_b_star_is_reported(cli):
    said = cli("run", "env=lower_bound", "~env.b_star", "env.spread=true", "episodes=9", "seeds=1")
    assert "B*=0.25" in said.out
    assert "env.spread has no effect" in said.err
