"""Declared figures, against plain pandas on the stored files."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from page_checker.numbers import ends_of
from scipy import stats
from support import EXAMPLES, setup, summary

import sspreg
from sspreg.experiment.config.figures import FigureSpec
from sspreg.experiment.config.sweep import compose
from sspreg.experiment.store.store import SeedResult
from sspreg.experiment.store.summary import SeedEntry
from sspreg.report.data.columns import Frame
from sspreg.report.data.labels import labelled
from sspreg.report.data.results import Result, read_results
from sspreg.report.figures.declared import computed

pytestmark = pytest.mark.slow  # nearly every test plays a sweep and draws its report

EXPERIMENT = """\
algo: [mine, ulcvi_reduction]
episodes: 60
seeds: 4
checkpoints: 4
sweep:
  - env=chain env.states=2,3,5 trace=true
  - env=lower_bound env.epsilon_scale=1.3,3 episodes=400,900,2000
  - env=random_mdp env.states=2,3 env.seed=0,1,2
  - env=grid env.rows=2 env.cols=2 algo=mine algo.bonus=0.1,1 algo.step=0.5,1
figures:
  against_time: {where: {env.name: chain}, x: problem.t_star, fit: power}
  worst_case: {where: {env.name: lower_bound}, x: episodes, over: {env.epsilon_scale: max}}
  sensitivity: {where: {env.name: grid, algo.name: mine}, x: algo.bonus, y: algo.step}
  instances: {where: {env.name: random_mdp}, x: env.states, over: {env.seed: mean}}
  ratio: {where: {env.name: chain}, x: env.states, relative_to: ulcvi_reduction}
  rate: {where: {env.name: chain}, x: env.states, relative_to: theory.minimax_rate}
  "coûts / $K$": {where: {env.name: chain, env.states: [3]}, value: cost, caption: "50% <b>"}
"""


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    shutil.copytree(EXAMPLES / "paper", folder, dirs_exist_ok=True)
    (folder / "experiment/small.yaml").write_text(EXPERIMENT, "utf-8")
    return sspreg.run("experiment=small", config_dir=folder, out=folder / "o")


@pytest.fixture(scope="module")
def rows(paper):
    """Every row of every regret.csv, beside its config and its problem's figures."""
    parts = []
    for file in paper.glob("*/regret.csv"):
        stored = json.loads((file.parent / "summary.json").read_bytes())
        own = pd.json_normalize(stored["config"] | {"problem": stored["problem"]}).drop(
            columns="seed"
        )
        parts.append(pd.read_csv(file).merge(own, how="cross"))
    return pd.concat(parts).rename(columns={"algo.name": "line"})


def finals(rows, env):
    return rows[(rows["env.name"] == env) & (rows.episode == rows.episodes)]


def assert_is(paper, name, samples, keys):
    """`samples` has a row for each sample of each point, whose `keys` end in x, or x and y."""
    groups = samples.groupby(keys)["sample"]
    ends = groups.apply(lambda own: ends_of(own) or (np.nan, np.nan))
    drawn = pd.read_csv(paper / f"figures/{name}.csv").sort_values(["line", "x", "y"])
    assert list(drawn) == ["panel", "line", "x", "y", "value", "low", "high"]
    assert drawn.panel.nunique() == 1
    assert drawn.line.tolist() == ends.index.get_level_values(0).tolist()
    assert drawn.x.tolist() == pytest.approx(ends.index.get_level_values(1).tolist())
    assert drawn.value.tolist() == pytest.approx(groups.mean().tolist())
    assert drawn[["low", "high"]].to_numpy() == pytest.approx(np.array([*ends]), nan_ok=True)


def test_against_a_fact_with_its_exponent(paper, rows):
    own = finals(rows, "chain").eval("sample = pseudo_regret")
    assert_is(paper, "against_time", own, ["line", "problem.t_star"])
    fits = pd.read_csv(paper / "figures/against_time.fit.csv")
    assert list(fits) == ["panel", "line", "exponent", "low", "high"]
    for line, exponent in zip(fits.line, fits.exponent, strict=True):
        means = own[own.line == line].groupby("problem.t_star")["sample"].mean()
        assert exponent == pytest.approx(np.polyfit(np.log(means.index), np.log(means), 1)[0])


def test_a_worst_case_is_chosen_on_other_seeds(paper, rows):
    own, keys = finals(rows, "lower_bound").eval("sample = pseudo_regret"), ["line", "episodes"]
    means = own[own.seed % 2 == 0].groupby([*keys, "env.epsilon_scale"])["sample"].mean()
    worst = pd.DataFrame(list(means.groupby(keys).idxmax()), columns=means.index.names)
    assert_is(paper, "worst_case", own[own.seed % 2 == 1].merge(worst), keys)


def test_a_heat_map_a_mean_over_instances_and_curves(paper, rows):
    grid = finals(rows, "grid").eval("sample = pseudo_regret")
    assert_is(paper, "sensitivity", grid, ["line", "algo.bonus", "algo.step"])
    keys = ["line", "env.states"]
    instances = finals(rows, "random_mdp").groupby([*keys, "env.seed"]).pseudo_regret.mean()
    assert_is(paper, "instances", instances.reset_index(name="sample"), keys)
    curves = rows[(rows["env.name"] == "chain") & (rows["env.states"] == 3)].eval("sample = cost")
    assert_is(paper, "couts_K", curves, ["line", "episode"])


def test_ratios_to_a_learner_and_to_a_column(paper, rows):
    own, keys = finals(rows, "chain").reset_index(), ["line", "env.states"]
    b_star, pairs = own["problem.b_star"], own["problem.pairs"]
    rate = np.sqrt((b_star**2 + b_star) * pairs * 60)
    assert_is(paper, "rate", own.assign(sample=own.pseudo_regret / rate), keys)
    base = own[own.line == "ulcvi_reduction"][["env.states", "seed", "pseudo_regret"]]
    both = own.merge(base, on=["env.states", "seed"])
    top, bottom = (both.groupby(keys)[f"pseudo_regret_{side}"].transform("mean") for side in "xy")
    doubt = stats.t.ppf(0.975, 3) * both.groupby(keys).pseudo_regret_y.transform("sem") / bottom
    errors = both.pseudo_regret_x / top - both.pseudo_regret_y / bottom
    sample = top / bottom * (1 + errors / (1 - doubt.clip(upper=0.95)))
    assert_is(paper, "ratio", both.assign(sample=sample), keys)


def test_the_files_are_fit_for_a_paper(paper):
    assert all(file.name.isascii() for file in (paper / "figures").iterdir())
    for file in (paper / "figures").glob("*.pdf"):
        assert re.search(rb"MediaBox \[ 0 0 244\.8 ", file.read_bytes())
        assert file.with_suffix(".tex").read_text("utf-8").count(r"\\") > 4
    assert "50% &lt;b&gt;" in (paper / "report.html").read_text("utf-8")
    assert {"heat-algo.bonus-algo.step.png", "scaling-env.states.png"} <= {
        f.name for f in paper.iterdir()
    }


def test_the_table_of_results(paper, rows):
    table, final = sspreg.results(paper), rows[rows.episode == rows.episodes]
    assert len(table) == len(final) == len(pd.read_csv(paper / "results.csv")["problem.b_star"])
    for column in "pseudo_regret", "cost", "problem.t_star", "env.states", "episodes":
        assert table[column].sum() == pytest.approx(final[column].sum())


def test_the_episodes_until_the_best_guess_stays_near_optimal(paper):
    table = sspreg.results(paper, epsilon=0.5).query("`env.name` == 'chain'")
    traces = sspreg.load_trace(paper).groupby(["problem", "algorithm", "seed"])
    assert table.episodes_to_epsilon.notna().any()
    for _, row in table.iterrows():
        trace = traces.get_group((row.problem, row.algorithm, row.seed))
        assert trace.best_guess_cost.iloc[-1] == pytest.approx(row.best_guess_cost, nan_ok=True)
        far = trace.episode[~(trace.best_guess_cost <= row["problem.optimal_cost"] + 0.5)]
        expected = trace.episode[trace.episode > max(far, default=0)].min()
        assert row.episodes_to_epsilon == pytest.approx(expected, nan_ok=True)


def draw(cli, folder, status=0, **figure):
    Path("f.yaml").write_text(yaml.safe_dump({"figures": {"a": figure}}))
    done = cli("report", folder, "--figures", "f.yaml", "--out", "r", status=status)
    return " ".join(done.err.split()) if status else pd.read_csv("r/figures/a.csv")


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ("{valeu: cost}", "Did you mean 'value'"),
        (
            "{x: problem.tstar}",
            "x: there is no column 'problem.tstar'. Did you mean 'problem.t_star'",
        ),
        ("{value: plans}", "no column over time 'plans'"),
        ("{x: env.states, value: env.name}", "'env.name' does not hold numbers"),
        ("{where: {env.states: 7}}", "no job has env.states=7. There are '2', '3'"),
        ("{x: env.states, line: env.name}", "differ in algo.name would fall on one point"),
        ("{x: env.states, relative_to: kl}", "The lines are 'kl_ssp', 'uniform'"),
        ("{x: episodes, over: {env.states: max}}", "needs two or more"),
        ("{x: episodes, over: {env.states: min}}", "figures.a.over"),
        ("{y: env.states}", "needs x"),
    ],
)
def test_a_wrong_figure_is_refused_before_anything_is_played(cli, figure, message):
    Path("experiment").mkdir()
    Path("experiment/e.yaml").write_text(f"figures:\n  a: {figure}\n")
    words = "-cd . experiment=e env=chain env.states=2,3 algo=kl_ssp,uniform seeds=1 out=o"
    assert message in " ".join(cli("run", *words.split(), status=2).err.split())
    assert not Path("o").exists()


def test_keys_that_move_together_make_one_axis(cli):
    Path("experiment").mkdir()
    line = "env.rows=2,3,4 env.cols=${env.rows} env.success=0.7,0.9"
    Path("experiment/e.yaml").write_text(f"sweep:\n  - {line}\n")
    cli(
        "run",
        "-cd",
        ".",
        "experiment=e",
        "episodes=20",
        "seeds=2",
        "out=o",
    )
    slopes = pd.read_csv("o/slopes.csv")
    assert slopes.groupby("key").size().to_dict() == {"env.rows": 2, "env.success": 3}
    assert not any(
        word in text for text in [*slopes.problem, *slopes.algorithm] for word in ("null", "varies")
    )
    assert draw(cli, "o", x="problem.t_star").groupby("panel").size().tolist() == [3, 3]


def test_unfinished_seeds_are_marked_and_not_averaged(cli):
    words = "run -m env=chain env.states=2,30 algo=uniform episodes=9 max_steps=900 seeds=2 out=o"
    cli(*words.split())
    assert draw(cli, "o", x="env.states").value.isna().tolist() == [False, True]
    for file in "r/report.html", "r/figures/a.tex":
        assert "2 of 2 seeds unfinished" in Path(file).read_text("utf-8")


@pytest.mark.parametrize("release", [1, 2, 3, 4, 5])
def test_stored_runs_of_any_release_are_drawn(cli, release):
    folder = EXAMPLES.parent / f"tests/data/release_{release}/sweep"
    table = sspreg.results(folder)
    table["whole"] = table.pseudo_regret.where(table.status == "complete")
    means = table.groupby(["problem", "algorithm"]).whole.agg(lambda own: own.mean(skipna=False))
    drawn = draw(cli, folder, x="episodes")
    assert sorted(drawn.value.dropna()) == pytest.approx(sorted(means.dropna()))


def test_the_intervals_cover_known_means_and_a_known_exponent():
    """The true mean is 3·√S·worth for `uniform`, and half that for the other learner."""
    rng, blank, results = np.random.default_rng(0), setup("env=random_mdp").blank_summary(), []
    entry = dict.fromkeys(("episodes", "steps", "intervals", "plans", "seconds", "regret"), 1)
    figures = {
        "fit": (FigureSpec(x="env.states", where={"env.seed": 0, "env.actions": 2}), 1),
        "max": (FigureSpec(x="env.states", where={"env.seed": 0}, over={"env.actions": "max"}), 1),
        "mean": (
            FigureSpec(x="env.states", where={"env.actions": 2}, over={"env.seed": "mean"}),
            1,
        ),
    }
    figures["ratio"] = replace(figures["fit"][0], relative_to="other"), 2
    for name, states, actions, instance in np.ndindex(2, 3, 3, 8):
        if instance == 0 or actions == 0:
            keys = {"states": 2 << states, "actions": 2 + actions, "seed": instance}
            config = blank.config | {"env": blank.config["env"] | keys}
            config["algo"] = config["algo"] | {"name": ["uniform", "other"][name]}
            seeds = {
                n: SeedResult(
                    SeedEntry(seed=n, status="complete", pseudo_regret=0, **entry),
                    {"regret.csv": {"cost": [0]}},
                )
                for n in range([16, 6][name])
            }
            results.append(Result(replace(blank, config=config), Path(), seeds))
    results, covered = labelled(results), {name: [] for name in figures}
    for _ in range(70):
        noises = [rng.gamma(8, 1 / 8, len(job.seeds)) for job in results]
        for name, (spec, _) in figures.items():
            lucks = rng.normal(1, 0.2 * (name == "mean"), len(results))
            for job, noise, luck in zip(results, noises, lucks, strict=True):
                keys = job.config
                truth = 3 * keys["env.states"] ** 0.5 * {2: 1, 3: 0.9, 4: 0.6}[keys["env.actions"]]
                truth /= {"uniform": 1, "other": 2}[keys["algo.name"]]
                for n, seed in job.seeds.items():
                    noisy = replace(seed.entry, pseudo_regret=truth * luck * noise[n])
                    job.seeds[n] = replace(seed, entry=noisy)
            lines = computed(name, spec, Frame(results)).lines
            for line in lines:
                scale = 3 if line.label == "uniform" else 1.5
                truths = [
                    (p.estimate, 2 if name == "ratio" else scale * p.x**0.5) for p in line.points
                ]
                truths = [(line.slope, 0.5)] if name == "fit" else truths
                if name != "ratio" or line.label == "uniform":
                    covered[name] += [found.low <= truth <= found.high for found, truth in truths]
    assert min(map(np.mean, covered.values())) >= 0.9, {k: np.mean(v) for k, v in covered.items()}


def test_also_gives_a_learner_the_jobs_of_the_main_one():
    def jobs(experiment, name):
        words = [f"experiment={experiment}", "also=optimist"]
        every = compose(words, folders=[EXAMPLES / "algorithms"]).jobs
        own = [j for j in every if j.algo["name"] == name and j.algo.get("constants") != "paper"]
        return [(job.env, job.settings) for job in own]

    for name in "many_steps", "adversary":
        assert jobs(name, "optimist") == jobs(name, "ulcvi_reduction") != []


SMALL = {
    "many_steps": "",
    "minimax": "episodes=1e4,3e4",
    "dense": "episodes=100 env.states=2,4 env.epsilon_scale=1,2",
    "algorithms": "episodes=20",
    "adversary": "episodes=100",
    "rates": "episodes=1000",
    "suite": "episodes=100",
    "benchmarks": "episodes=20",
}


@pytest.mark.parametrize("name", SMALL)
def test_a_learner_of_ones_own_is_drawn_beside_the_others(cli, name):
    keys = f"experiment={name} also=optimist seeds=2 out=o {SMALL[name]}"
    keys += " algo=ulcvi_reduction,kl_ssp" * (
        name in ("algorithms", "rates", "suite", "benchmarks")
    )
    cli("run", "-cd", EXAMPLES / "algorithms", *keys.split())
    for file in "figure.csv", "findings.csv":
        assert "optimist" in Path("o", file).read_text("utf-8")


def test_a_learner_is_told_a_multiple_of_the_truth():
    folder = sspreg.run("b_star_factor=3", "t_star_factor=0.5", "episodes=5", "seeds=1")
    told, problem = summary(folder)["told"], summary(folder)["problem"]
    assert (told["b_star"], told["t_star"]) == (3 * problem["b_star"], problem["t_star"] / 2)
    assert sspreg.results(folder)["told.b_star_factor"].tolist() == [3]


def test_a_search_shows_its_candidates_and_a_figure_can_draw_them(cli):
    words = "algo=optimist episodes=30 out=t --candidates 3 --no-robustness"
    problems = "--choose-on", "env=chain env.states=3", "--report-on", "env=chain env.states=2"
    said = cli("tune", "-cd", EXAMPLES / "algorithms", *words.split(), *problems).out
    assert "Tuned for K = 30. Each learner had up to 3 candidates" in said
    table = pd.read_csv("t/candidates.csv").sort_values("algo.bonus")
    frame = Frame(labelled(read_results(Path("t/candidates").iterdir())[0]))
    figure = computed("a", FigureSpec(x="algo.bonus"), frame)
    assert [p.estimate.value for p in figure.lines[0].points] == pytest.approx(
        table["env=chain env.states=3"].tolist()
    )
    assert draw(cli, "t/candidates", x="algo.bonus").x.tolist() == table["algo.bonus"].tolist()


def sweep(cli, *words):
    cli("run", "-m", "episodes=50", "seeds=2", *words, "out=o")


@pytest.mark.parametrize("jobs", ["algo=kl_ssp", "-m algo=kl_ssp,uniform"])
def test_a_figure_may_have_the_name_of_a_runs_file(cli, jobs):
    figures = "figures={regret: {}, trace: {}, policy: {}, summary: {}, results: {}}"
    for _ in range(2):
        cli("run", *jobs.split(), "episodes=50", "seeds=2", figures, "out=o")
    assert Path("o/figures/regret.csv").is_file()
    cli("report", "o")
    assert len(sspreg.results("o")) == 2 * len(jobs.split(","))


def test_a_key_that_moves_with_the_axis_is_named(cli):
    cli(
        "run",
        "env=chain",
        "seeds=2",
        "out=o",
        "sweep=['episodes=9 env.states=3','episodes=20 env.states=6']",
    )
    assert pd.read_csv("o/slopes.csv").algorithm[0] == "ulcvi_reduction (with episodes 9 to 20)"
    page = Path("o/report.html").read_text("utf-8")
    assert "against states S (with episodes 9 to 20)" in page
    assert "exponent" not in page


def test_the_key_that_sets_an_axis_is_not_named_beside_it(cli):
    sweep(cli, "b_star_factor=1,3", "figures={a: {x: told.b_star_factor}}")
    page = Path("o/report.html").read_text("utf-8")
    assert "the B* given" in page
    assert "(with b_star_factor" not in page


def test_a_line_of_several_learners_or_problems_has_the_name_of_none(cli):
    sweep(cli, "algo=kl_ssp,eb_ssp,uniform", "env=grid,coupon")
    means = sspreg.summary("o").groupby("algorithm")["mean"].mean()
    drawn = draw(cli, "o", x="episodes", over={"env.name": "mean"})
    assert set(drawn.panel) == {"2 kinds of problem"}
    assert drawn.set_index("line").value.to_dict() == pytest.approx(means.to_dict())
    drawn = draw(cli, "o", x="algo.name", y="env.name")
    assert (set(drawn.line), len(drawn)) == ({"3 learners"}, 6)
    assert "only be a slope" in draw(cli, "o", 2, relative_to="uniform", guide="problem.b_star")
    assert "would hide the seeds" in draw(cli, "o", 2, where={"status": "complete"})


def test_a_ratio_needs_the_same_instances_and_k(cli):
    words = "run", "env=random_mdp", "env.states=2,3", "seeds=2", "episodes=50"
    cli(*words, "sweep=['algo=kl_ssp env.seed=0,1,2','algo=eb_ssp env.seed=1,2']", "out=o")
    drawn = draw(cli, "o", x="env.states", over={"env.seed": "mean"}, relative_to="kl_ssp")
    assert drawn.value.isna().tolist() == drawn.line.str.startswith("eb_ssp").tolist()
    assert "1 of 3 instances unfinished" in Path("r/report.html").read_text("utf-8")
    cli(*words[:-1], "sweep=['algo=kl_ssp episodes=50','algo=eb_ssp episodes=60']", "out=p")
    assert "differ in episodes too" in draw(cli, "p", 2, x="env.states", relative_to="kl_ssp")


@pytest.mark.renders
def test_a_line_with_no_value_and_weights_as_an_axis_are_drawn(cli):
    keys = (
        "env=table",
        f"env.path={EXAMPLES}/problems/ferry.csv",
        "env.start={pier:1},{pier:1,village:3}",
    )
    sweep(cli, *keys, "figures={a: {relative_to: theory.lower_bound}, b: {x: env.start}}")
    assert pd.read_csv("o/figures/a.csv").value.isna().all()
    assert pd.read_csv("o/figures/b.csv").x.tolist() == ["{pier:1,village:3}", "{pier:1}"]


def test_the_starts_of_one_version_are_no_revisions(cli):
    sweep(cli, "starts=given,worst")
    assert set(sspreg.summary("o").algorithm) == {"ulcvi_reduction"}
    assert draw(cli, "o", x="starts").panel.nunique() == 1
