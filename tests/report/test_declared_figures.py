"""What a spec can ask for, and what it is refused. test_figures_as_data.py has the long tests."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure
from support import EXAMPLES

import sspreg

SMALL = "episodes=100", "seeds=4", "checkpoints=5"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """`a` and `b` have other learners and other grids. `c` has three learners on `a`'s grids."""
    folder = tmp_path_factory.mktemp("runs")
    words = {"a": "algo=kl_ssp env.cols=2", "b": "algo=ulcvi_reduction env.cols=8"}
    words["c"] = "algo=kl_ssp,eb_ssp,optimal env.cols=2 env.rows=2,3,10"
    for name, own in words.items():
        rows = ["env.rows=2,3"] * (name != "c")
        sspreg.run(*own.split(), *rows, *SMALL, "jobs=1", out=folder / name)
    return folder


@pytest.fixture
def draw(cli, runs, monkeypatch):
    """Return a figure's numbers and its axes, or with a status the message."""
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.append(figure))

    def draw(folders, status=0, **spec):
        Path("f.yaml").write_text(yaml.safe_dump({"figures": {"a": spec}}))
        saved.clear()
        words = "--figures", "f.yaml", "--out", "r"
        done = cli("report", *(runs / name for name in folders.split()), *words, status=status)
        return " ".join(done.err.split()) if status else pd.read_csv("r/figures/a.csv")

    draw.saved = saved
    return draw


def listed(figure):
    return {line.get_label(): line for ax in figure.axes for line in ax.lines if line.get_gid()}


def test_a_ratio_between_different_grids_names_the_key(draw):
    said = draw("a b", 2, x="env.rows", panel="env.name", relative_to="kl_ssp")
    assert "differ in env.cols too" in said


def test_a_line_for_each_seed(draw, runs):
    drawn = draw("a", x="env.rows", line="seed", where={"algo.name": "kl_ssp"})
    table = sspreg.results(runs / "a").sort_values(["seed", "env.rows"])
    assert drawn.line.tolist() == [f"seed={seed}" for seed in table.seed]
    assert drawn.value.tolist() == pytest.approx(table.pseudo_regret.tolist())


@pytest.mark.parametrize("episodes", [100, 7])
def test_a_mean_over_unlike_jobs_names_the_key(cli, draw, episodes):
    words = "run", "-m", "env=random_mdp", "algo=kl_ssp", "seeds=2"
    cli(*words, "env.states=8", "env.seed=0,1", "episodes=100", "out=s")
    cli(*words, "env.states=30", "env.seed=2,3", f"episodes={episodes}", "out=t")
    said = draw(f"{Path.cwd()}/s {Path.cwd()}/t", 2, over={"env.seed": "mean"})
    assert "differ in env.seed differ in env.states too" in said


def test_a_misspelt_value_is_refused_with_the_nearest(draw):
    said = draw("a", 2, x="env.rows", where={"algo.name": ["kl_ssp", "kl_spp"]})
    assert "no job has algo.name=kl_spp. Did you mean 'kl_ssp'" in said


def test_a_caption_of_two_lines_stays_a_comment(draw):
    draw("a", x="env.rows", caption="Regret on grids.\nCosts rise by 5% & more with n_rows.\n")
    lines = Path("r/figures/a.tex").read_text("utf-8").splitlines()
    (line,) = (line for line in lines if "Costs rise" in line)
    assert line.startswith("%")


def test_a_figure_on_the_command_line_is_read_as_hydra_reads_it(cli):
    words = "run", "-m", "algo=kl_ssp", "env.rows=2,3", "episodes=10,100,20", "seeds=2", "out=o"
    cli(*words, "figures={f:{x:env.rows,value:steps,where:{episodes:[10,1e2]}}}")
    drawn, table = pd.read_csv("o/figures/f.csv"), sspreg.results("o").query("episodes != 20")
    means = table.groupby(["episodes", "env.rows"]).steps.mean()
    assert drawn.x.tolist() == [2, 3, 2, 3]
    assert drawn.value.tolist() == pytest.approx(means.tolist())
    cli(*words, "figures={f: {x: episodes, where: {episodes: [10, 1e2]}}}")
    assert set(pd.read_csv("o/figures/f.csv").x) == {10, 100}


OWN_PROBLEMS = """
import numpy as np
import sspreg

def ring(n, cost):
    moves = np.zeros((n + 1, 1, n + 1))
    moves[np.arange(n + 1), 0, np.minimum(np.arange(n + 1) + 1, n)] = 1
    return sspreg.from_arrays(moves, costs=np.full((n + 1, 1), cost), goal=n)

def queue(n: int):
    return ring(n, 1.0)

def inventory(n: int):
    return ring(n, 0.5)
"""


def test_problems_of_ones_own_are_named_after_their_configs(cli):
    Path("own.py").write_text(OWN_PROBLEMS)
    Path("env").mkdir()
    for name in "queue", "inventory":
        Path(f"env/{name}.yaml").write_text(f"_target_: own.{name}\nn: 4\n")
    words = "run -m -cd . env=queue,inventory env.n=4,8 algo=kl_ssp episodes=5 seeds=2 out=o"
    cli(*words.split())
    costs = sspreg.results("o").groupby("problem")["problem.optimal_cost"].first().to_dict()
    assert costs == {"queue, n=4": 4, "queue, n=8": 8, "inventory, n=4": 2, "inventory, n=8": 4}
    assert Path("o/scaling-env.n.png").exists()


def test_the_papers_rate_has_one_value():
    ferry = f"env.path={EXAMPLES}/problems/ferry.csv"
    out = sspreg.run("env=table", ferry, "algo=kl_ssp", "episodes=400", "seeds=2")
    problem, row = sspreg.load_problem("env=table", ferry), sspreg.results(out).iloc[0]
    b_star = row["problem.b_star"] / problem.cost_scale
    assert problem.cost_scale > 1
    rate = problem.cost_scale * np.sqrt((b_star**2 + b_star) * row["problem.pairs"])
    assert row["theory.minimax_rate"] == pytest.approx(rate * 20)
    guide = sspreg.plot(out, ax=Figure().add_subplot(), divide="sqrt").lines[0]
    assert guide.get_ydata() == pytest.approx(rate)


def test_a_theory_guide_over_time_grows_like_the_root(draw, runs):
    draw("a", where={"env.rows": 2}, guide="theory.minimax_rate")
    x, y = listed(draw.saved[0])["√((B*² + B*)SAK)"].get_data()
    at_the_end = sspreg.results(runs / "a")["theory.minimax_rate"][0]
    assert y == pytest.approx(at_the_end * np.sqrt(x / 100))


@pytest.mark.parametrize(("b_star", "applies"), [(0.4, True), (0.75, False), (1, False)])
def test_the_lower_bound_holds_only_up_to_a_half(b_star, applies):
    out = sspreg.run(
        "env=lower_bound", f"env.b_star={b_star}", "env.epsilon=0.01", "episodes=1e4", "seeds=1"
    )
    row = sspreg.results(out).iloc[0]
    bound = np.sqrt(row["problem.b_star"] * row["problem.pairs"] * 1e4) / 32
    assert row["theory.lower_bound"] == pytest.approx(bound if applies else np.nan, nan_ok=True)


def test_a_learner_looks_the_same_in_every_figure(draw):
    draw("c", x="env.rows", where={"algo.name": "eb_ssp"})
    looks = {}
    for figure in draw.saved:
        for label, line in listed(figure).items():
            look = line.get_color(), line.get_marker(), line._unscaled_dash_pattern
            looks.setdefault(label.removesuffix(" (tuned)"), set()).add(repr(look))
    assert [len(looks[name]) for name in ("kl_ssp", "eb_ssp", "optimal")] == [1, 1, 1]
    assert len(looks["kl_ssp"] | looks["eb_ssp"] | looks["optimal"]) == 3


def test_guides_can_be_told_apart(draw):
    draw("a", x="env.rows", guide=[0.5, 1, "theory.minimax_rate", "problem.b_star"])
    guides = [line for label, line in listed(draw.saved[0]).items() if label != "kl_ssp"]
    assert len({repr(line._unscaled_dash_pattern) for line in guides}) == len(guides) == 4


def test_two_problems_in_a_panel_have_a_guide_each(draw):
    draw("a", panel="env.name", line="env.rows", guide="theory.minimax_rate")
    assert [label.rpartition(", for ")[2] for label in listed(draw.saved[0])][:2] == [
        "rows=2",
        "rows=3",
    ]


def test_the_scales_and_the_order_of_the_lines(draw):
    drawn = draw("c", x="env.rows", xscale="linear", yscale="log", order=["optimal", "kl_ssp"])
    (ax,) = draw.saved[0].axes
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert drawn.line.unique().tolist() == ["optimal", "kl_ssp", "eb_ssp"]
    assert list(listed(ax.figure)) == ["optimal", "kl_ssp", "eb_ssp (tuned)"]
    assert "optimal: not drawn where it is 0" in ax.texts[0].get_text()
    assert "Did you mean 'kl_ssp'" in draw("c", 2, x="env.rows", order="kl_spp")


def test_values_that_are_no_numbers_are_separate_points(draw):
    draw("c", x="algo.name", line="env.rows", panel="env.name")
    (ax,) = draw.saved[0].axes
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["eb_ssp", "kl_ssp", "optimal"]
    assert {line.get_linestyle() for line in listed(ax.figure).values()} == {"None"}


def test_a_table_of_problems_by_learners(draw, runs):
    draw("c", table=True, where={"env.rows": [10, 2]})
    rows = [line for line in Path("r/figures/a.tex").read_text("utf-8").splitlines() if "&" in line]
    header, *rows = ([cell.strip(" \\") for cell in row.split(" & ")] for row in rows)
    assert header == ["problem", r"eb\_ssp (tuned)", r"kl\_ssp", "optimal"]
    assert [re.search(r"\d+", row[0])[0] for row in rows] == ["2", "10"]
    means = sspreg.results(runs / "c").groupby(["env.rows", "algo.name"]).pseudo_regret.mean()
    for size, row in zip((2, 10), rows, strict=True):
        assert means[size, "kl_ssp"] < means[size, "eb_ssp"]
        assert ["bf" in cell or "bold" in cell for cell in row[1:]] == [False, True, False]
        shown = float(re.search(r"[\d.]+", row[2])[0])
        assert shown == pytest.approx(means[size, "kl_ssp"], rel=0.01)
    assert not Path("r/figures/a.png").exists()
    assert "figures/a.tex" in Path("r/report.html").read_text("utf-8")


def test_the_best_guess_has_to_stay_within_epsilon():
    out = sspreg.run("algo=kl_ssp", "episodes=6", "seeds=1", "checkpoints=all", "trace=true")
    trace, optimum = pd.read_csv(out / "trace.csv"), sspreg.results(out)["problem.optimal_cost"][0]
    trace["best_guess_cost"] = optimum + np.array([5, 0.1, 5, 0.4, 0, 0.2])
    trace.to_csv(out / "trace.csv", index=False)
    found = [sspreg.results(out, epsilon=e).episodes_to_epsilon[0] for e in (0.5, 0.3, 0.15)]
    assert found == pytest.approx([4, 5, np.nan], nan_ok=True)


def test_over_time_a_column_divides_at_each_checkpoint(draw, runs):
    drawn = draw("a", where={"env.rows": 2}, relative_to="steps")
    rows = sspreg.load(runs / "a").query("problem == 'grid 2×2'")
    means = (rows.pseudo_regret / rows.steps).groupby(rows.episode).mean()
    assert drawn.value.tolist() == pytest.approx(means.tolist())
    assert "different steps" in draw("a", 2, x="step", relative_to="kl_ssp")


@pytest.mark.parametrize(
    "spec", [{"x": "problem.b_star"}, {"x": "episodes", "guide": "problem.b_star"}]
)
def test_the_worst_of_unlike_problems_has_no_place_and_no_guide(draw, spec):
    assert "problem.b_star differs among" in draw("a", 2, over={"env.rows": "max"}, **spec)


def test_a_table_has_a_row_for_each_k_and_for_close_numbers(cli):
    keys = "env.success=0.99995,0.99999", "episodes=5,9", "algo=kl_ssp,uniform", "seeds=2"
    cli("run", "-m", *keys, "figures={t:{table:true,x:env.success}}", "out=o")
    rows = [row for row in Path("o/figures/t.tex").read_text("utf-8").splitlines() if "K = " in row]
    assert [row.count("textbf") for row in rows] == [1] * 4
