"""Traces, and the figures that a learner reports of itself."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import setup, summary, write

import sspreg

QUICK = "seeds=2", "jobs=1", "checkpoints=20"
MINE = """\
import numpy as np, sspreg
class Mine(sspreg.Agent):
    def act(self, state):
        return int(self.rng.integers(self.briefing.actions[state]))
    def observe(self, *step):
        pass
    def final_actions(self):
        return self.rng.integers(self.briefing.actions)
    def {}:
        return {}
"""


def mine(method, answer):
    write("mine/algo/mine.yaml", "_target_: my_traced.Mine")
    write("mine/my_traced.py", MINE.format(method, answer))
    return "run", "-cd", "mine", "algo=mine", "env=lower_bound", "episodes=20", *QUICK


@pytest.mark.parametrize("engine", ["step", "leap"])
def test_tracing_changes_no_curve(cli, engine):
    names = "algo=kl_ssp,kl_ssp_proven,ulcvi_reduction,ulcvi_unknown_b,eb_ssp,q_learning,uniform"
    words = "run", "-m", names, "env=random_mdp", "env.states=3", f"engine={engine}", *QUICK
    for traced in ("false", "true"):
        cli(*words, f"trace={traced}", f"out={traced}")
    for run in Path("true").glob("algo=*"):
        assert (run / "regret.csv").read_bytes() == Path(
            "false", run.name, "regret.csv"
        ).read_bytes()
        last = pd.read_csv(run / "trace.csv").policy_cost.iloc[-1]
        assert last == pytest.approx(summary(run)["seeds"][-1]["final_policy_cost"])
    assert Path("true/trace.png").exists()


def test_the_policys_cost_against_a_linear_solve_and_the_verdicts():
    class Scripted(sspreg.Planner):
        def plan(self, experience, now):
            self.stage = now.episodes // 10
            return sspreg.Plan(np.array(policies[self.stage]), episodes=10)

        def optimistic_values(self):
            return np.full(3, 50.0 * (self.stage == 1))  # too high for a while, and not at the end

    ready = setup("env=random_mdp env.states=3")
    best, problem = ready.solution.policy, ready.problem
    policies = [best, 1 - best, best]
    out = sspreg.run(
        *QUICK, "checkpoints=all", algo=Scripted, problem=problem, episodes=30, trace=True
    )
    trace = sspreg.load_trace(out).query("seed == 0")
    for stage, policy in enumerate(policies):
        pairs = problem.first_pair[:-1] + policy
        moves = problem.transitions.toarray()[pairs, :-1]
        cost = problem.start @ np.linalg.solve(np.eye(3) - moves, problem.mean_cost[pairs])
        assert trace.policy_cost[10 * stage : 10 * stage + 10].tolist() == pytest.approx(
            [cost] * 10
        )
    row = sspreg.summary(out).iloc[0]
    assert (row.policy_settled_by, row.optimism_failed) == (21, 1)
    assert row.episodes_far_from_optimal == 10
    assert sspreg.summary(out, epsilon=1000).policy_settled_by[0] == 1


def test_the_count_of_poor_episodes_does_not_depend_on_the_checkpoints(monkeypatch):
    """The count does not use the best guess, which would take most of the time."""
    monkeypatch.setattr("sspreg.experiment.runner.own_numbers.guess_cost", lambda *given: None)
    few, every = (
        sspreg.summary(
            sspreg.run("episodes=500", "seeds=12", "trace=true", "engine=step", checkpoints=n)
        )
        for n in (40, "all")
    )
    assert few.episodes_far_from_optimal[0] == pytest.approx(
        every.episodes_far_from_optimal[0], rel=0.1
    )


def test_the_proven_start_value_stays_below_the_optimum_in_the_problems_unit():
    words = "algo=kl_ssp_proven", "env.cost=7", "episodes=1e8", "trace=true", *QUICK, "seeds=10"
    out = sspreg.run(*words)
    values, optimum = sspreg.load_trace(out).start_value, summary(out)["problem"]["optimal_cost"]
    assert 0.99 * optimum < values.max() <= optimum  # no cost is below the floor, so φ = 0
    assert sspreg.summary(out).optimism_failed[0] == 0


@pytest.mark.renders
def test_a_learners_own_figures_are_text_and_survive_resuming(cli):
    words = mine("trace(self)", "{'=a,\\nb': self.rng.random(), 'n': np.int64(3), 'seed': 1}")
    assert "stored as 'learner_seed'" in cli(*words, "trace=true", "out=o").err
    cli(*words, "trace=true", "seeds=3", "out=o")
    trace = sspreg.load_trace("o")
    assert list(trace.columns[7:]) == ["=a,\nb", "n", "learner_seed"]
    assert (set(trace.seed), set(trace.n)) == ({0, 1, 2}, {3})
    cli(*words, "seeds=3", "out=plain")
    assert Path("o/regret.csv").read_bytes() == Path("plain/regret.csv").read_bytes()
    assert "trace was false and is now true" in cli(*words, "trace=true", "out=plain", status=2).err


@pytest.mark.parametrize("answer", ["[1]", "{'x': [1]}", "{'x': 'text'}", "None"])
def test_details_are_checked_before_the_play(cli, answer):
    printed = cli(*mine("details(self, episodes)", answer), "out=o", status=2).err
    assert "my_traced.py, line 9: details() must give" in printed
    assert not Path("o").exists()


def test_details_may_have_a_figure_for_each_of_many_pairs(cli):
    cli(*mine("details(self, episodes)", "{f'q{n}': n for n in range(500)}"), "out=o")
    assert summary("o")["seeds"][0]["q499"] == 499


def test_a_detail_with_a_taken_name_is_kept_under_another(cli):
    printed = cli(*mine("details(self, episodes)", "{'steps': 1 / episodes}"), "out=o").err
    assert "stored as 'learner_steps'" in printed
    entry = summary("o")["seeds"][0]
    assert (entry["steps"], entry["learner_steps"]) == (20, 0.05)


def test_the_names_of_a_simulators_figures_are_taken_too(cli):
    cli(*mine("details(self, episodes)", "{'best_guess_truncated': 0.5}"), "out=o")
    entry = summary("o")["seeds"][0]
    assert entry["learner_best_guess_truncated"] == 0.5

    # An earlier release stored such a figure under its own name.
    stored = summary("o")
    stored["seeds"][0]["truncated"] = 0.5
    write("o/summary.json", json.dumps(stored))
    row = sspreg.results("o").iloc[0]
    assert (np.isnan(row.truncated), row.learner_truncated) == (True, 0.5)


def test_an_eligibility_trace_under_that_name_is_refused_where_it_would_be_called():
    class Eligible(sspreg.Planner):
        trace = np.zeros(3)

        def plan(self, experience, now):
            return sspreg.Plan(None)

    sspreg.run(algo=Eligible, episodes=2, seeds=1)
    with pytest.raises(sspreg.InputError, match=r"self\.trace of Eligible is no method"):
        sspreg.run(algo=Eligible, episodes=2, seeds=1, trace=True)
    with pytest.raises(sspreg.LearnerError, match=r"self\.trace of Eligible is no method"):
        sspreg.check_learner(Eligible)
